"""Tuning on many instances, of any scale, with failures, and with a test set."""

import math
from pathlib import Path

import pytest
from pytest import approx
from threadpoolctl import threadpool_limits

import sweep
from sweep.config.request import read_request
from sweep.tasks.current import seed_of
from sweep.tuning.space_tuner import SpaceTuner
from tests.sweep.helpers import LOCAL, write

SOLVER = """
import random

def solve(instance: int, x: float = 0.9):
    best = 0.3 if instance < 1000 else 0.4
    return {"cost": 10 ** (instance % 7) * (0.1 + (x - best) ** 2)}

def crashing(x: float, seed):
    if x > 0.6 and random.Random(seed + x).random() < 0.2:
        raise RuntimeError("crashed")
    return x + random.Random(seed - x).gauss(0, 0.02)

def unlucky(x: float, seed):
    if x > 0.6 and random.Random(seed).random() < 0.2:
        raise RuntimeError("crashed")
    return x + random.Random(seed - x).gauss(0, 0.02)

def flaky(x: float, seed):
    if random.Random(seed + x).random() < 0.1:
        raise RuntimeError("crashed")
    return x + random.Random(seed - x).gauss(0, 0.02)

def lucky(x: float, y: float, z: float, instance: int, seed):
    own = random.Random(seed + x + y + z + instance)
    luck = own.expovariate(1) if instance % 2 else own.lognormvariate(0, 0.2)
    return -(3 ** (instance % 5)) * luck * 2 ** (10 * (x - 0.3) ** 2 + y + z)

def scaled(x: float, instance: int, seed, offset: float = 0):
    noise = random.Random(seed + x + instance).gauss(0, 0.001)
    return -(1000**instance) * (offset + (x - [0.4, 0.6][instance]) ** 2 + noise)
"""
SOLVE = ["function=solver.solve", "instances=train.txt", *LOCAL]


@pytest.fixture(autouse=True)
def solver():
    write("solver.py", SOLVER)
    write("train.txt", "\n".join(map(str, range(300))))
    write("test.txt", "\n".join(map(str, range(1000, 1012))))


@threadpool_limits.wrap(1)
def winner(*words):
    """Without a store, so that many tunings take little time. One thread, as in `run`."""
    tuner, scores = SpaceTuner(read_request(words)[0]), {}
    for step in tuner.start_search(scores.__getitem__):
        for trial in tuner.trials(step.requests):
            task = trial.cell.task
            function = getattr(__import__("solver"), task.reference.rpartition(".")[2])
            try:
                scores[trial.id] = function(**task.arguments, seed=seed_of(trial.streams))
            except RuntimeError:
                scores[trial.id] = -math.inf
    return tuner.candidates.values(tuner.search.ranking[0])["function.x"]


def test_a_setting_that_crashes_now_and_then_does_not_win():
    space = ["function=solver.crashing", "function.x=interval(0,1)", "tune.budget=80"]
    assert all(0.25 < winner(*space, f"seed={seed}") <= 0.6 for seed in range(6))
    grid = ["function=solver.crashing", "function.x=0.1,0.5,0.7,0.8,0.9,1", "tune.budget=200"]
    assert sweep.tune(*grid, *LOCAL).best == {"function.x": 0.5}


@pytest.mark.parametrize(("name", "low", "high"), [("unlucky", 0.25, 0.6), ("flaky", 0.9, 1)])
def test_only_crashes_that_depend_on_the_setting_cause_a_retreat(name, low, high):
    space = [f"function=solver.{name}", "function.x=interval(0,1)", "tune.budget=80"]
    assert all(low < winner(*space, f"seed={seed}") <= high for seed in range(6))


def test_lucky_runs_do_not_choose_the_winner():
    words = ["function=solver.lucky", *(f"function.{key}=interval(0,1)" for key in "xyz")]
    words += ["instances=train.txt", "tune.budget=150"]
    assert [winner(*words, f"seed={seed}") for seed in range(5)] == approx([0.3] * 5, abs=0.1)


@pytest.mark.parametrize("offset", [0, -0.05, 5])
def test_few_instances_count_alike_whatever_their_scale(offset):
    words = ["function=solver.scaled", "function.x=interval(0,1)", f"function.offset={offset}"]
    words += ["function.instance=0,1", "instance_keys=instance", "tune.budget=80"]
    assert winner(*words) == approx(0.5, abs=0.05)


@pytest.mark.parametrize("values", ["interval(0,1)", "range(0,1,0.1)"])
def test_a_budget_need_not_cover_the_instances(values):
    found = sweep.tune(*SOLVE, f"function.x={values}", "tune.budget=60")
    assert found.best["function.x"] == approx(0.3, abs=0.06) and found.trials.num_rows == 60
    assert set(found.trials["replicate"].to_pylist()) == {0}
    assert max(found.trials["function.instance"].to_pylist()) > 100


@pytest.mark.parametrize("words", ["function.x=interval(0,1) tune.budget=40", "function.x=0.3,0.4"])
def test_the_test_instances_choose_nothing(command, words):
    write("train.txt", "\n".join(map(str, range(12))))
    words = ["tune", *SOLVE, *words.split()]
    plain = command(*words, "--json").json()
    ended = command(*words, "tune.test_instances=test.txt", "--json")
    assert (ended.json()["best"], ended.json()["ran"]) == (plain["best"], 24)
    x, scale = plain["best"]["function.x"], sum(10 ** (n % 7) for n in range(1000, 1012)) / 12
    verdict = (
        "On 12 test instances, the winner beats the default: its cost is "
        f"{scale * (0.1 + (x - 0.4) ** 2):.4g} against {scale * 0.35:.4g}"
    )
    assert verdict in ended.err and verdict in Path(sweep.report()).read_text()
    assert "flatter" in command(*words, "tune.test_instances=train.txt", "--dry-run").err
    absent = command(*words, "tune.test_instances=absent", "name=other")
    assert absent.status == 2 and not Path("sweeps/other").exists()
