"""The contract that both executors keep, and the faults that only Ray's can meet."""

import os
import sys
from pathlib import Path
from unittest import mock

import pytest

import sweep
from sweep.execution import actors, pool
from sweep.execution.cluster import connect
from tests.sweep.execution.test_isolation import check_isolation
from tests.sweep.execution.test_resources import check_recall, needy
from tests.sweep.helpers import LOCAL, SMALL, faulty, outcomes, outside, undisturbed
from tests.sweep.planning.test_planning import check_plan
from tests.sweep.tasks.test_app import check_example
from tests.sweep.tasks.test_program import check_delivery, check_recipe
from tests.sweep.tuning.test_spaces import check_tuning

pytestmark = pytest.mark.slow

RAY = ["executor=ray", "tracking=none"]
# Each worker takes a second to start.
ONE_WORKER = [*RAY, "executor.workers=1"]
TWO_WORKERS = [*RAY, "executor.workers=2"]


@pytest.fixture(scope="module", autouse=True)
def ray_with_three_cpus():
    gpus = {"RAY_OVERRIDE_RESOURCES": '{"GPU": 2}', "CUDA_VISIBLE_DEVICES": "4,6"}
    with mock.patch.dict(os.environ, gpus), connect(None, 3, 60):
        yield


def statuses(table):
    return table["status"].to_pylist()


@pytest.mark.parametrize("executor", [LOCAL, outside(TWO_WORKERS)], ids=["serial", "ray"])
class TestContract:
    def test_errors_and_time_limits_fail_only_their_trials_until_run_again(self, executor):
        words = [*faulty("raise,slow,none"), "algorithm.generations=200", "algorithm.patience=null"]
        running = [*words, *executor, "executor.time_limit=1.5"]
        errors = [
            error and error.partition(":")[0] for error in sweep.run(*running)["error"].to_pylist()
        ]
        assert errors == ["ArithmeticError", "TimeoutError", None]
        expected = undisturbed(*words)
        assert outcomes(sweep.run(*running)) == expected

    def test_an_exit_or_a_hang_fails_only_its_trial(self, executor):
        words = [*faulty("exit,retry,none"), "algorithm=monte_carlo", "algorithm.generations=5"]
        table = sweep.run(*words, *executor, "executor.time_limit=1")
        assert statuses(table) == ["failed", "failed", "finished"]
        exited, hung, _ = table["error"].to_pylist()
        assert "sys.exit(0)" in exited
        assert hung.startswith("TimeoutError") and "in misbehave" in hung

    def test_fail_fast_leaves_the_rest(self, executor):
        words = [*faulty("raise"), "replicates=30", *executor]
        # Each worker is given its next trial before its failure is seen.
        assert 1 <= sweep.run(*words, fail_fast=True).num_rows <= 4


@pytest.mark.parametrize("executor", [LOCAL, outside(TWO_WORKERS)], ids=["serial", "ray"])
class TestProofs:
    def test_a_proof_that_does_not_fit_leaves_the_bound_out(self, executor):
        words = ["problem=placement", "problem.stages=500", "problem.arcs=5000"]
        words += ["algorithm=monte_carlo", "algorithm.generations=1", "executor.time_limit=2"]
        (row,) = sweep.run(*words, *executor).to_pylist()
        assert row["status"] == "finished" and row.get("bound") is None
        assert "did not fit" in row["notes"][0]

    def test_a_proof_that_fits_gives_the_usual_bound(self, executor):
        words = ["problem=placement", "problem.stages=8", "algorithm=iterative_lp"]
        table = sweep.run(*words, *executor, "executor.time_limit=20")
        exact = sweep.run(*words, *LOCAL, "algorithm=exact", "name=exact")
        assert table["bound"] == exact["bound"]


@pytest.mark.parametrize("workers", [outside(1), 3])
def test_results_do_not_depend_on_the_workers(workers):
    words = [*SMALL, "algorithm=cga,nsga2,monte_carlo", "islands.count=1,5", "islands.interval=6"]
    words += ["policy=out,nout", "replicates=2"]
    assert outcomes(sweep.run(*words, *RAY, f"executor.workers={workers}")) == undisturbed(*words)


def test_split_trials_are_bit_identical(monkeypatch):
    teams = []

    def dispatch_when_all_are_up(self, backlog):
        if not self._crew.starting and not self._calls:
            # As if no other job waited, so that each gets the whole pool.
            team = self._team
            self._team = lambda job, _: teams.append(team(job, 0)) or teams[-1]
            dispatch(self, backlog)
            del self._team

    dispatch = pool.Pool._dispatch
    monkeypatch.setattr(pool.Pool, "_dispatch", dispatch_when_all_are_up)
    words = [*SMALL, "scenarios=19", "algorithm=cga,monte_carlo,full_search", "algorithm.delta=20"]
    words += ["islands.count=1,5", "islands.interval=6"]
    assert outcomes(sweep.run(*words, *RAY, "executor.split=always")) == undisturbed(*words)
    assert max(map(len, teams)) == 3 and len(teams) >= 4


@pytest.mark.outside
def test_a_trial_harms_no_other():
    check_isolation("ray")


def test_a_batch_is_recalled_from_behind_a_long_trial():
    check_recall(*TWO_WORKERS)


def test_every_trial_has_its_threads_and_its_logical_gpu():
    words = [*needy("surroundings", "replicates=2"), *ONE_WORKER, "executor.memory=100MB"]
    rows = sweep.run(*words, "executor.cpus=2", "executor.gpus=0.5").to_pylist()
    assert [row["CUDA_VISIBLE_DEVICES"] for row in rows] in (["4", "4"], ["6", "6"])
    assert [(row["numba"], row["MKL_NUM_THREADS"]) for row in rows] == [(2, "2")] * 2
    with pytest.raises(sweep.InputError, match=r"cpus=4 .*largest node has 3 CPUs, 2 GPUs"):
        sweep.run(*words, "executor.cpus=4", "name=large")


def test_a_killed_actor_costs_no_result():
    words = [*faulty("crash_once"), "algorithm.generations=5", "replicates=3"]
    table = sweep.run(*words, *TWO_WORKERS)
    assert Path("struck").exists() and outcomes(table) == undisturbed(*words)


@pytest.mark.outside
def test_a_killed_helper_costs_no_result():
    words = [*faulty("crash_helper"), "algorithm.generations=100", "algorithm.patience=null"]
    words += ["problem.pause=0.2"]
    table = sweep.run(*words, *RAY, "executor.split=always", "executor.workers=2")
    assert Path("struck").exists() and outcomes(table) == undisturbed(*words)


@pytest.mark.outside
def test_a_trial_that_always_crashes_fails_alone():
    Path("some.yaml").write_text(
        "paired: {seed: [0, 1, 2, 3, 4], problem.fault: [a, b, crash, c, d]}"
    )
    words = ["some.yaml", *faulty("")[:2], "algorithm.generations=5"]
    table = sweep.run(*words, *RAY, "executor.retries=1", "executor.workers=1")
    assert statuses(table) == ["finished", "finished", "failed", "finished", "finished"]
    assert table["error"][2].as_py().startswith("WorkerCrashed")


@pytest.mark.outside
def test_a_step_that_never_returns_is_stopped(monkeypatch):
    monkeypatch.setattr(pool, "_GRACE_SECONDS", 1.0)
    words = [*faulty("hang,none"), "algorithm=monte_carlo", "algorithm.generations=5"]
    table = sweep.run(*words, *RAY, "executor.time_limit=0.5", "executor.retries=0")
    assert statuses(table) == ["failed", "finished"]
    assert "time_limit=0.5" in table["error"][0].as_py()


def test_a_workers_prints_reach_standard_error_in_bounded_size(command):
    ended = command("run", *faulty("print"), "algorithm.generations=5", *RAY, "--json")
    assert ended.json()["ran"] == 1
    assert all(text in ended.err for text in ("from Python", "from C", "from a child", "left out"))
    assert len(ended.err) < 10**5


@pytest.mark.parametrize("library", ["numpy", outside("cma")])
def test_other_library_versions_are_refused(monkeypatch, library):
    monkeypatch.setattr(actors, "library_versions", lambda: {library: "1.0"})
    with pytest.raises(sweep.InputError, match=rf"a worker has {library} \d.* machine has 1\.0"):
        sweep.run(*SMALL, *ONE_WORKER)


@pytest.mark.outside
def test_the_manuals_recipe_for_a_program(command):
    check_recipe(command, *TWO_WORKERS)


@pytest.mark.outside
def test_a_hydra_app_gives_the_same_without_its_files():
    check_example(*ONE_WORKER)


@pytest.mark.outside
def test_a_tuning_is_the_same_and_resumes(command):
    check_tuning(command)


@pytest.mark.outside
def test_a_plan_is_the_same_and_is_tracked():
    check_plan("executor=ray", "executor.workers=2")


@pytest.mark.skipif(sys.platform != "linux", reason="it needs /proc")
@pytest.mark.outside
def test_files_reach_a_node_once_and_a_missing_program_is_named(monkeypatch):
    check_delivery(monkeypatch, *RAY)
