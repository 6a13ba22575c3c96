import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from sweep.analysis.statistics import Estimate, contrasts, minus
from tests.engine.instances import seeds

NOISE = np.random.default_rng(0).normal(size=(4, 12))


def series(values):
    return dict(enumerate(values))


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


@pytest.mark.parametrize(
    ("mean", "margin", "shown"),
    [
        (704.0861891470175, np.nan, "704.1"),
        (0.81234, 0.01234, "0.8123 ± 0.0123"),
        (704.086, 312.77, "704 ± 313"),
        (-0.00001, 0.01, "0.0000 ± 0.0100"),
    ],
)
def test_estimates_are_rounded_to_their_precision(mean, margin, shown):
    assert str(Estimate(mean, margin, 1 if np.isnan(margin) else 5)) == shown
