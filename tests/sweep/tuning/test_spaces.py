import json
import math
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import sweep
from sweep.config.scheduler import schedule_campaign
from sweep.config.values import parse_values
from sweep.tuning.surrogate import Surrogate
from tests.sweep.helpers import LOCAL, QUICK, outcomes, write

RATE = "algorithm.mutation_rate=tag(log,interval(0.001,1))"
MUTATIONS = ["algorithm.mutation=uniform,polynomial", "algorithm.mutation_eta=interval(1,50)"]
BOWL = """
import math
import numpy as np

def bowl(x: float, rate: float, kind: str, seed, idle: int = 3):
    noise = np.random.default_rng(seed).normal(0, 5)
    noise += np.random.default_rng(int(1e6 * abs(x))).normal(0, 0.02)
    return {"loss": (x - 1) ** 2 + math.log10(100 * rate) ** 2 + (kind != "b") + noise, "size": x}
"""
SPACE = [
    *("function=mine.bowl", "function.x=interval(-5,5)", "function.kind=a,b,c"),
    *("function.rate=tag(log,interval(1e-4,1))", "function.idle=int(interval(1,9))"),
    *("tune.metric=loss", "tune.budget=160", "tracking=none"),
]


@given(st.floats(0, 1), st.sampled_from(["interval(-3,1e-3)", "tag(log,interval(1e-9,7))"]))
def test_a_share_and_its_value_lead_to_each_other(share, text):
    (interval,) = parse_values("key", text)
    assert interval.low <= interval.at(share) <= interval.high
    assert interval.share_of(interval.at(share)) == approx(share, abs=1e-4)


def test_every_whole_number_gets_its_share():
    (interval,) = parse_values("key", "int(interval(1,4))")
    assert [interval.at(share / 8 + 0.01) for share in range(8)] == [1, 1, 2, 2, 3, 3, 4, 4]


def test_a_sample_fills_its_space_and_a_larger_one_extends_it():
    small, large = (schedule_campaign([RATE, *MUTATIONS, f"samples={n}"]).trials for n in (8, 16))
    assert [trial.id for trial in small] == [trial.id for trial in large[:8]]
    settings = [trial.cell.settings for trial in large]
    strata = {int(16 * (1 + math.log10(each["algorithm.mutation_rate"]) / 3)) for each in settings}
    assert strata == set(range(16))
    uses_eta = ["algorithm.mutation_eta" in each for each in settings]
    assert uses_eta == [each["algorithm.mutation"] == "polynomial" for each in settings]
    reordered = schedule_campaign([*MUTATIONS, RATE, "samples=8", "network.nodes=3,10"]).trials
    assert len(reordered) == 16 and {t.id for t in small} <= {t.id for t in reordered}


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("algorithm.mutation_rate=interval(0.5,0.5)", "empty"),
        ("algorithm.mutation_rate=interval(0.5,0.1)", "reversed"),
        ("algorithm.mutation_rate=tag(log,interval(0,1))", "cannot reach zero"),
        ("algorithm.mutation_rate=interval(0,2)", "less than or equal to 1"),
        ("algorithm.population=interval(2,20)", "int(interval(a,b))"),
        ("algorithm.mutatoin_rate=interval(0,1)", "Did you mean 'algorithm.mutation_rate'"),
        (f"{RATE} tune.metric=fil_rate", "Did you mean 'fill_rate'"),
        ("algorithm.mutation_rate=0.1,0.2 tune.metric=gap", "metric=gap"),
        (f"{RATE} tune.budget=10", "Raise it to 18"),
        (f"{RATE} algorithm.elites=10", "leaves no room"),
    ],
)
def test_a_bad_space_is_refused_before_any_work(command, words, message):
    ended = command("tune", *words.split(), *QUICK)
    assert ended.status == 2 and message in ended.err and not Path("sweeps").exists()


def test_the_models_gradient_is_right():
    rng = np.random.default_rng(0)
    points, model = rng.random((2, 12)), Surrogate(np.arange(2))
    fixed = (
        np.square(points[:, :, None] - points[:, None]),
        np.eye(4).repeat(3, 0).repeat(3, 1),
        rng.normal(size=12),
        rng.uniform(0.5, 2, 12),
    )
    at = rng.normal(size=5)
    slopes = [
        (model._loss(at + h, *fixed)[0] - model._loss(at - h, *fixed)[0]) / 2e-6
        for h in 1e-6 * np.eye(5)
    ]
    assert model._loss(at, *fixed)[1] == approx(slopes, rel=1e-4)


def test_the_tuner_finds_the_optimum_through_the_instances_noise(command):
    write("mine.py", BOWL)
    told = command("tune", *SPACE, "--json").json()
    best = told["best"]
    assert told["trials"] == told["ran"] == sweep.load("default").num_rows == 160
    assert best["function.kind"] == "b" and best["function.x"] == approx(1, abs=0.25)
    assert math.log10(best["function.rate"]) == approx(-2, abs=0.25)
    (again,) = schedule_campaign([told["winner"]]).trials
    assert best.items() <= again.cell.settings.items()

    page = Path(sweep.report()).read_text()
    assert "the winner beats" in page and "function.idle.</p>" in page
    shares = json.loads(Path("sweeps/default/campaign.json").read_text())["tuning"]["importance"]
    assert next(iter(shares)) == "function.x"
    other = sweep.tune(*SPACE, "tune.metric=size", "tune.budget=40", "name=size")
    assert other.best["function.x"] > 4.5


def check_tuning(command):
    """It is the same on Ray, which test_executors.py has started, and after an interruption."""
    write("mine.py", BOWL)
    words = [*SPACE, "tune.budget=80"]
    serial = sweep.tune(*words, "executor=serial")
    on_ray = sweep.tune(*words, "executor=ray", "executor.workers=2", "name=ray")
    assert (on_ray.best, outcomes(on_ray.trials)) == (serial.best, outcomes(serial.trials))

    later = ",".join(serial.trials["trial"].to_pylist()[35:])
    assert command("forget", "default", f"trial={later}", "tracking=none", "--yes").status == 0
    resumed = command("tune", *words, "--json").json()
    assert (resumed["ran"], resumed["best"]) == (45, serial.best)
    assert command("tune", *words, "--json").json()["ran"] == 0


def test_it_starts_from_stored_trials_and_presets(command):
    words = [RATE, "algorithm.mutation=uniform,polynomial", *QUICK, "tune.budget=40"]
    sweep.run(*QUICK, "algorithm.mutation_rate=0.123")
    shutil.copytree("sweeps/default", "sweeps/cold")
    rates = sweep.tune(*words).trials["algorithm.mutation_rate"].to_pylist()
    assert rates[:2] == [0.123, 0.15] and {0.1, 0.03} <= set(rates[:6])
    cold = sweep.tune(*words, "tune.warm_start=false", "name=cold").trials
    assert 0.123 not in cold["algorithm.mutation_rate"].to_pylist()


def test_failures_invalid_settings_and_a_tiny_space():
    def fragile(n: int):
        return 1 / (n - 2)

    space = {"function": fragile, "function.n": "int(interval(1,4))", "tune.budget": 30}
    assert sweep.tune(space, *LOCAL).best == {"function.n": 3}
    sizes = ["algorithm.population=int(interval(2,6))", "algorithm.elites=int(interval(0,5))"]
    rows = sweep.tune(
        *sizes, *QUICK, "tune.budget=30", "network.nodes=3,4", "tune.budget=60"
    ).trials.to_pylist()
    assert all(row["algorithm.elites"] < row["algorithm.population"] for row in rows)
    with pytest.raises(sweep.StocksweepError, match="ZeroDivisionError"):
        sweep.tune(space | {"function": lambda n: n / 0, "name": "hopeless"}, *LOCAL)


def test_a_grid_is_raced_for_any_metric():
    sizes = "algorithm.population=4,30"
    assert sweep.tune(sizes, *QUICK, "tune.metric=evaluations").best == {"algorithm.population": 4}
    most = sweep.tune(sizes, *QUICK, "tune.metric=evaluations", "tune.direction=maximize")
    assert most.best == {"algorithm.population": 30}
    assert re.search(r"(?i)population.30 is best", Path(sweep.report("default")).read_text())
