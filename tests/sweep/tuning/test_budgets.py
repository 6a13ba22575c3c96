"""No trial is wasted: budgets continue, nothing exact is repeated, and starts come first."""

from pathlib import Path

import pytest
from pytest import approx

import sweep
from tests.sweep.helpers import LOCAL, outcomes, write

MODELS = """
import random

def noisy(x: float = 0.0, seed=0):
    return {"loss": (x - 0.3) ** 2 + random.Random(seed + x).gauss(0, 0.01), "size": x}

def table(n: int, kind: str):
    return {"loss": abs(n - 3) + (kind != "b")}

def exact(x: float = 0.9, y: float = 0.9, seed=0):
    return {"loss": (x - 0.3) ** 2 + abs(y - 0.6)}

def unseeded(x: float):
    return x + random.random() / 100

def guarded(low: float, high: float, optimiser: str, momentum: float = -1):
    assert low < high and (momentum >= 0) == (optimiser == "sgd")
    return {"loss": high - low + (abs(momentum - 0.8) if optimiser == "sgd" else 0.5)}
"""
NOISY = ["function=models.noisy", "function.x=interval(0,1)", *LOCAL]
EXACT = ["function=models.exact", "function.x=interval(0,1)", "function.y=interval(0,1)", *LOCAL]


@pytest.fixture(autouse=True)
def models():
    write("models.py", MODELS)


def test_a_raised_budget_continues_and_resumes_alike(command):
    def tune(*words):
        return command("tune", *NOISY, *words, "--json").json()

    first = tune("tune.budget=40")
    earlier = sweep.load("default")
    second = tune("tune.budget=60")
    assert (first["ran"], second["ran"], second["trials"]) == (40, 20, 60)
    assert second["best"]["function.x"] == approx(0.3, abs=0.1)
    whole = sweep.load("default")
    # The confirmation is new.
    assert max(whole["replicate"].to_pylist()) >= max(earlier["replicate"].to_pylist()) + 3

    later = sorted(set(whole["trial"].to_pylist()) - set(earlier["trial"].to_pylist()))[:9]
    command("forget", "default", f"trial={','.join(later)}", "tracking=none", "--yes")
    assert tune("tune.budget=60") == second | {"ran": 9}
    assert outcomes(sweep.load("default")) == outcomes(whole)
    for spent in ("tune.budget=61", "tune.budget=50"):
        kept = tune(spent)
        assert (kept["ran"], kept["best"]) == (0, second["best"])
    # Another goal has a budget of its own.
    assert tune("tune.budget=30", "metric=size")["best"]["function.x"] > 0.9


@pytest.mark.parametrize("numbers", ["int(interval(1,4))", "1,2,3,4"])
def test_twelve_settings_without_a_seed_take_twelve_trials(command, numbers):
    words = ["function=models.table", f"function.n={numbers}", "function.kind=a,b,c", *LOCAL]
    ended = command("tune", *words)
    assert "12 trials, of which 12 ran" in ended.err and "deterministic=false" in ended.err
    assert "-0" not in ended.out and "n: 3" in Path("sweeps/default/winner.yaml").read_text()
    assert sweep.tune(*words, "deterministic=false", "tune.budget=90").trials.num_rows > 80


def test_a_function_that_draws_its_own_numbers_is_repeated():
    found = sweep.tune(*NOISY, "function=models.unseeded", "tune.budget=20")
    assert len(set(found.trials["function.x"].to_pylist())) < 20


def test_without_noise_nothing_is_repeated_and_the_best_that_ran_wins():
    found = sweep.tune(*EXACT, "deterministic=true", "tune.budget=30")
    rows = sorted(found.trials.to_pylist(), key=lambda row: row["loss"])
    assert len({row["cell"] for row in rows}) == len(rows) == 30
    assert found.best.items() <= rows[0].items() and rows[0]["loss"] < 0.02


def test_starts_come_first():
    def first(*arguments):
        found = sweep.tune(*arguments, *EXACT, "deterministic=true", "tune.budget=6")
        return [(row["function.x"], row["function.y"]) for row in found.trials.to_pylist()], found

    tried, found = first({"tune.start": [{"x": 0.3000001, "function.y": 0.6}, {"x": 0.1}]})
    assert tried[:2] == [(0.3000001, 0.6), (0.1, 0.9)]
    assert first(f"tune.start={found.winner_path}", "name=next")[0][0] == (0.3000001, 0.6)
    write("own.yaml", "tune:\n  start:\n    - {x: 0.25, y: 0.5}\n")
    assert first("own.yaml")[0][0] == (0.25, 0.5)


@pytest.mark.parametrize(
    ("start", "message"),
    [
        ([{"x": 2}], "outside the space"),
        ([{"z": 0.5}], "no such key"),
        ([{"x": [0.1, 0.2]}], "list of settings"),
        ("absent.yaml", "absent.yaml"),
    ],
)
def test_a_bad_start_is_refused_before_any_work(start, message):
    with pytest.raises(sweep.InputError, match=message):
        sweep.tune({"tune.start": start}, *EXACT)
    assert not Path("sweeps").exists()


@pytest.mark.parametrize("values", ["interval(0,1)", "0.29,0.31"])
def test_a_time_budget_ends_the_tuning(monkeypatch, values):
    monkeypatch.setattr("sweep.tuning.scores.Scores.seconds", lambda _, trials: 2.0 * len(trials))
    words = [*NOISY, f"function.x={values}", "tune.alpha=1e-9"]
    assert sweep.tune(*words, "tune.time_budget=80").trials.num_rows == 40
    assert sweep.tune(*words, "tune.time_budget=120").trials.num_rows == 60


def test_no_trial_goes_to_a_forbidden_setting():
    space = {f"function.{key}": "interval(0,1)" for key in ("low", "high", "momentum")}
    space |= {"function": "models.guarded", "function.optimiser": ["sgd", "adam"]}
    rules = {"conditions": {"function.momentum": "optimiser == 'sgd'"}, "forbidden": "low >= high"}
    found = sweep.tune(space | rules, "tune.budget=40", *LOCAL)
    assert found.trials["status"].to_pylist() == ["finished"] * 40
    assert found.best["function.momentum"] == approx(0.8, abs=0.1)
