import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from sweep.analysis.dataset import Dataset
from sweep.analysis.influence import influence
from sweep.analysis.ranking import rank
from sweep.analysis.statistics import contrasts, minus
from sweep.core.manifest import Manifest
from sweep.core.result import Result
from tests.engine.instances import seeds

NOISE = np.random.default_rng(0).normal(size=(4, 12))


def series(values):
    return dict(enumerate(values))


def dataset(fitness):
    """From {(instance, setting): a value for each replicate}."""
    results = [
        Result(f"{key}{n}", str(key), "", n, settings, "finished", 0, {"fitness": value})
        for key, values in fitness.items()
        for settings in [{"horizon": key[0], "algorithm": key[1]}]
        for n, value in enumerate(values)
    ]
    return Dataset("made up", Manifest(), results)


@given(st.integers(2, 30), seeds)
def test_a_contrast_is_the_paired_t_test(count, seed):
    one, other = np.random.default_rng(seed).normal(size=(2, count))
    (test,) = contrasts([minus(series(one), series(other))])
    assert test.p == approx(stats.ttest_rel(one, other).pvalue)
    assert test.effect == approx((one - other).mean() / (one - other).std(ddof=1))


def test_holms_correction():
    family = [series(NOISE[0] - NOISE[0].mean() + shift) for shift in (0.5, 0.9, 0.52, 0.01)]
    middle, least, second, _ = raw = [contrasts([each])[0].p for each in family]
    assert 2 * middle < 3 * second
    assert [test.p for test in contrasts(family)] == approx(
        [3 * second, 4 * least, 3 * second, raw[3]]
    )


def test_best_is_claimed_only_where_pairs_support_it():
    shared = 100 * NOISE[0]
    cells = {(1, "a"): shared + 0.01 * NOISE[1], (1, "b"): shared + 1}
    assert [each[::3] for each in rank(dataset(cells))] == [
        ("algorithm=b", "best"),
        ("algorithm=a", "worse"),
    ]
    cells[1, "c"] = shared + 0.99 + NOISE[2] - NOISE[2].mean()
    assert [each.verdict for each in rank(dataset(cells))] == ["leads", "not separable", "worse"]


def test_missing_an_easy_instance_is_no_handicap():
    cells = {(1, "a"): NOISE[0], (2, "a"): NOISE[0] + 50, (1, "b"): NOISE[0] + 1}
    assert rank(dataset(cells))[0].setting == "algorithm=b"


def test_influence_splits_the_variance():
    cells = {(size, name): [2.0 * size + (name == "b")] for size in (1, 2) for name in "ab"}
    shares = influence(dataset(cells))
    assert list(shares) == ["horizon", "algorithm"]
    assert (shares["horizon"][0], *shares["algorithm"]) == approx((0.8, 0.2, 1))
