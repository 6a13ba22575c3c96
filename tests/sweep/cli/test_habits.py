"""What users of Hydra and Optuna are used to."""

import subprocess
from pathlib import Path

import numpy as np
import pytest
import yaml
from pytest import approx

import engine
import sweep
from engine.core.pareto import hypervolume
from sweep.config.scheduler import schedule_campaign
from tests.sweep.helpers import LOCAL, faulty, start, wait_for, write


def values(key, *words):
    return [trial.cell.settings.get(key) for trial in schedule_campaign(words).trials]


def test_a_config_folder_with_includes_and_own_options(command):
    write("cfg/base.yaml", "horizon: 12\nholdout: 3\nnetwork.nodes: 4")
    write("cfg/algorithm/mine.yaml", "defaults: [cga_small]\nmutation_rate: 0.3\nelites: 2")
    write("cfg/algorithm/other.yaml", "_target_: engine.algorithms.cmaes.CMAES\nsigma: 0.4")
    defaults = "defaults:\n- base\n- algorithm: mine\n- optional demand: absent\n- _self_\n"
    write("cfg/study.yaml", defaults + "horizon: 9\nalgorithm.elites: 1")
    flags = ["--config-dir", "cfg", "--config-name", "study"]
    printed = command("run", *flags, "~holdout", "--cfg", "job").out
    expected = {"horizon": 9, "network.nodes": 4, "holdout": 100, "algorithm.population": 4}
    expected |= {"algorithm.mutation_rate": 0.3, "algorithm.elites": 1}
    assert expected.items() <= yaml.safe_load(printed).items() and not Path("sweeps").exists()
    (again,) = schedule_campaign([write("printed.yaml", printed)]).trials
    assert again.id == schedule_campaign(["cfg/study.yaml", "~holdout"]).trials[0].id
    assert values("algorithm.sigma", "cfg/study.yaml", "algorithm=mine,other") == [None, 0.4]
    # As release 0.1.0 named the class.
    write("cfg/algorithm/old.yaml", "_target_: engine.algorithms.cga.ContinuousGA\npopulation: 6")
    assert values("algorithm", "cfg/study.yaml", "algorithm=old") == ["cga"]


def test_the_sweepers_params_win_and_split_paths():
    for name in "ab":
        write(f"{name}.csv", f"supplier,node,lead_time\nS,{name},1")
    swept = "hydra:\n  sweeper:\n    params:\n      horizon: 5,6\n      network.path: a.csv,b.csv"
    write("study.yaml", f"{swept}\nhorizon: 9\nnetwork: file")
    assert values("horizon", "study.yaml") == [5, 5, 6, 6]
    assert values("network.path", "study.yaml") == ["a.csv", "b.csv"] * 2


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("hydra.run.dir=out", "Set root=DIR"),
        ("hydra/launcher=joblib", "Set executor=ray"),
        ("launcher.yaml", "Set executor=ray"),
        ("loop.yaml", "includes itself"),
        ("-cn absent", "no absent.yaml"),
        ("algorithm.population=2,4 algorithm.elites=1,3", "add skip_invalid=true"),
    ],
)
def test_refusals_point_the_way(command, words, message):
    write("launcher.yaml", "defaults:\n- override hydra/launcher: joblib")
    write("loop.yaml", "defaults: [back]")
    write("back.yaml", "defaults: [loop]")
    ended = command("run", *words.split())
    assert ended.status == 2 and message in ended.err


def test_invalid_cells_can_be_left_out():
    grid = ["algorithm.population=2,4,10", "algorithm.elites=1,3", "skip_invalid=true"]
    assert values("algorithm.population", *grid) == [2, 4, 4, 10, 10]


@pytest.mark.parametrize(
    ("text", "expected"),
    [("[1,2]", [[1, 2]]), ("[3]", [[3]]), ("[]", [[]]), ("[1,2],[3]", [[1, 2], [3]])],
)
def test_a_key_that_takes_a_list(text, expected):
    write("mine.py", "def total(sizes: list[int]):\n    return sum(sizes)")
    schedule = schedule_campaign(["function=mine.total", f"function.sizes={text}"])
    assert [trial.cell.task.arguments["sizes"] for trial in schedule.trials] == expected


class Simplex(engine.Problem):
    """Three objectives that add up to 1 at best. Half of the box is infeasible."""

    objectives = ("first", "second", "third")

    def evaluate(self, candidates):
        weights = candidates[:, :3] + 1e-9
        points = weights / weights.sum(axis=1, keepdims=True)
        fitness = np.where(candidates[:, 3] < 0.5, -np.inf, -candidates[:, 3])
        return np.column_stack([fitness, points + candidates[:, 3:] - 0.5])

    def worst_objectives(self):
        return np.ones(3)


class Simplexes(engine.ProblemSettings):
    top: float = 1.0

    def build(self, streams):
        return Simplex([0] * 4, [1, 1, 1, self.top])


def test_infeasible_candidates_and_a_third_objective():
    settings = {
        "problem": Simplexes,
        "algorithm.evaluations": 4000,
        "algorithm.selection": "roulette",
    }
    rows = sweep.run(settings, "algorithm=cga,cmaes,monte_carlo,nsga2", *LOCAL).to_pylist()
    assert [row["fitness"] for row in rows] == approx([-0.5] * 4, abs=0.01)
    # The whole simplex dominates five sixths of the cube.
    assert 0.7 < rows[-1]["hypervolume"] < 5 / 6
    (hopeless,) = sweep.run(settings, "problem.top=0.4", *LOCAL)["error"].to_pylist()
    assert "candidates was feasible" in hopeless


def test_a_hypervolume_of_three_objectives_against_sampling():
    rng = np.random.default_rng(0)
    points, probes = rng.random((12, 3)), rng.random((100_000, 1, 3))
    share = (points <= probes).all(axis=2).any(axis=1).mean()
    assert hypervolume(points, np.ones(3)) == approx(share, abs=0.005)


def test_what_a_trial_prints_or_raises_is_kept(command):
    write("mine.py", "def noisy(n: int):\n    print('trying', n)\n    return 1 / n")
    assert command("run", "function=mine.noisy", "function.n=0,1", *LOCAL).status == 1
    shown = command("logs", "default", "status=failed").out
    assert "trying 0" in shown and "ZeroDivisionError" in shown and "trying 1" not in shown
    command("run", "function=mine.noisy", "function.n=0,1", *LOCAL)
    outputs = sorted(entry["output"] for entry in command("logs", "default", "--json").json())
    assert outputs == ["trying 0\n", "trying 1\n"]
    assert command("forget", "default", "--yes").status == 0 and not any(Path("sweeps").iterdir())


@pytest.mark.outside
def test_status_while_a_campaign_runs(command):
    words = [*faulty("slow"), "algorithm=monte_carlo", "algorithm.patience=1,2", "replicates=200"]
    driver = start("run", *words, *LOCAL)
    try:
        wait_for(Path("sweeps/default/.activity.json").exists)
        wait_for(lambda: "left" in command("status", "default").out)
        assert "Now on: patience=" in command("status", "default").out
        Path("armed").unlink()
        driver.communicate(timeout=60)
    finally:
        driver.kill()
    ended = command("status", "default")
    assert "Running" not in ended.out and "Best so far: patience=2" in ended.out


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("sweep tu", "tune"),
        ("sweep run algorithm.mutation_r", "algorithm.mutation_rate="),
        ("sweep run algorithm=cma", "cmaes"),
        ("sweep run --dry", "--dry-run"),
    ],
)
def test_completion(command, line, expected):
    typed = f"COMP_LINE='{line}'; COMP_POINT={len(line)}; COMP_WORDS=({line}); COMP_WORDBREAKS=' ='"
    script = f"{command('completion').out}\n{typed}; _sweep; echo ${{COMPREPLY[*]}}"
    assert subprocess.check_output(["bash", "-c", script], text=True).split() == [expected]
