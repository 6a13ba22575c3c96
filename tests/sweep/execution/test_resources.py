"""What trials get, and in which order. test_executors.py makes some of these checks on Ray."""

import json
import os
import shutil
from pathlib import Path

import psutil
import pytest

import sweep
from sweep.campaigns.session import Session
from sweep.config.scheduler import schedule_campaign
from sweep.core.job import Job
from sweep.execution import executors, local, shortage
from sweep.execution.backlog import Backlog, BatchOutcome
from sweep.execution.resources import Resources, thread_variables
from sweep.support.sizes import parse_size
from tests.sweep.helpers import LOCAL, start, write


def needy(function, *words):
    shutil.copy(Path(__file__).with_name("needy.py"), "needy.py")
    return [f"function=needy.{function}", *words, "tracking=none"]


def here():
    return f"function.folder='{Path.cwd()}'"


@pytest.fixture
def two_local_workers(monkeypatch):
    monkeypatch.setattr(executors, "usable_cpus", lambda: 2)
    monkeypatch.setattr(local, "PARALLEL_SECONDS", 0)


@pytest.mark.parametrize(
    ("text", "size"),
    [("4GB", 4e9), ("512MiB", 2**29), ("1.5 gb", 1.5e9), ("2Gi", 2**31), ("3000000000", 3e9)],
)
def test_memory_is_read_with_its_unit(text, size):
    assert parse_size(text) == size


@pytest.mark.parametrize(
    ("word", "message"),
    [
        ("memory=4", "with its unit"),
        ("memory=4000", "with its unit"),
        ("memory=4GBs", "with its unit"),
        ("gpus=1.5", "a whole number"),
        ("cpus=5000", "This machine has"),
        ("memory=900TB", "executor.memory=900TB: no node can run"),
        ("gpus=3", ", 2 GPUs and"),
    ],
)
@pytest.mark.parametrize("executor", ["serial", "auto", "ray"])
def test_what_cannot_be_had_is_refused(command, monkeypatch, executor, word, message):
    monkeypatch.setenv("CUDA_VISIBLE_DEVICES", "4,6")
    ended = command("run", f"executor={executor}", f"executor.{word}", "tracking=none")
    assert ended.status == 2 and message in ended.err


def test_the_scarcest_resource_decides_how_many_fit():
    node = Resources(cpus=16, gpus=2, memory=10e9)
    trials = [Resources(3), Resources(0.1), Resources(1, 0.4), Resources(1, 0, 4e9), Resources(17)]
    assert [node.places(trial) for trial in trials] == [5, 160, 4, 2, 0]


def test_thread_pools_follow_the_cpus_unless_the_user_has_set_them(monkeypatch):
    monkeypatch.setattr(os, "environ", {"MKL_NUM_THREADS": "7"})
    names = [f"{pool}_NUM_THREADS" for pool in ("OMP", "OPENBLAS", "NUMBA", "MKL")]
    assert [thread_variables(3)[name] for name in names] == ["3", "3", "3", "7"]
    assert thread_variables(0.5)["OMP_NUM_THREADS"] == "1"
    os.environ["OMP_NUM_THREADS"] = "5"
    assert [thread_variables(3)[name] for name in names] == ["5", "5", "5", "7"]


def test_a_serial_run_limits_its_threads_for_a_while_and_keeps_its_ids(monkeypatch):
    for name in thread_variables(1):
        monkeypatch.delenv(name, raising=False)
    words = needy("surroundings", "executor=serial")
    (row,) = sweep.run(*words, "executor.cpus=1", "executor.memory=1GB").to_pylist()
    assert (row["blas"], row["numba"], row["MKL_NUM_THREADS"]) == (1, 1, "1")
    assert "MKL_NUM_THREADS" not in os.environ
    assert row["trial"] == schedule_campaign(words).trials[0].id


def check_recall(*executor):
    words = needy("blocking", here(), "function.n=range(120)", "function.blocker=20", *executor)
    schedule, seen = schedule_campaign(words), []

    def observe(results):
        seen.extend(result.metrics.get("square") for result in results)
        if len(seen) == 119:
            Path("released").touch()

    with Session([schedule]) as session:
        session.run([schedule], observe)
    assert seen[-1] == 400 and sorted(seen) == [n * n for n in range(120)]
    assert sorted(map(int, Path("calls").read_text().split())) == list(range(120))


@pytest.mark.outside
def test_local_workers_recall_a_batch_and_make_room(two_local_workers):
    check_recall()
    words = needy("jealous", here(), "function.name=a,b", "executor.retries=0", "name=room")
    assert sweep.run(*words)["had_company"].to_pylist() == [0, 0]


def test_each_cell_is_tried_and_then_the_longest_go_first(monkeypatch):
    monkeypatch.setattr("sweep.execution.backlog._SORTING_PARTS", 0)
    words = needy("hungry", "function.megabytes=1,2,9", "replicates=3")
    backlog, order = Backlog(map(Job, schedule_campaign(words).trials)), []
    while backlog:
        (job,) = batch = backlog.take(workers=2)
        order.append(job.trial.cell.settings["function.megabytes"])
        result = job.result("finished")
        result.metrics["seconds"] = order[-1]
        backlog.settle(batch, BatchOutcome([result]))
    assert order == [1, 2, 9, 9, 9, 2, 2, 1, 1]


def test_a_program_that_the_kernel_killed_is_told_as_out_of_memory(monkeypatch):
    counter = Path(write("group/memory.events", "oom 0\noom_kill 0\n")).resolve()
    monkeypatch.setattr(shortage, "group_folders", lambda _: [counter.parent])
    write("dies.sh", f'echo "oom_kill $1" > {counter}; kill -9 $$')
    table = sweep.run("program='sh dies.sh {kills}'", "program.kills=0,1", *LOCAL)
    unexplained, counted = table["error"].to_pylist()
    assert unexplained.startswith("ProgramFailed") and "Perhaps it ran out of memory" in unexplained
    assert counted.startswith("OutOfMemory") and "executor.memory" in counted


@pytest.mark.alone
def test_rays_memory_monitor_fails_only_what_cannot_fit_alone():
    """Beside Ray's own 600 MB or so, there is room for one trial of 1.1 GB, and not for two."""
    memory = psutil.virtual_memory()
    share = (memory.total - memory.available + 2.2e9) / memory.total
    words = needy("hungry", "function.megabytes=1100,1101,2200", "executor.retries=0")
    driver = start(
        "run", *words, "executor.workers=2", "--json", RAY_memory_usage_threshold=str(share)
    )
    out, errors = driver.communicate(timeout=180)
    assert json.loads(out)["ran"] == 3 and "with more room" in errors
    table = sweep.load("default").sort_by("function.megabytes")
    assert table["fitness"].to_pylist() == [1100, 1101, None]
    assert table["error"][2].as_py().startswith("OutOfMemory")
