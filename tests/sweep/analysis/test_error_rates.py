"""A short run of the benchmark `verdicts`, and our distributions against SciPy's tests."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from scripts.benchmark.verdicts import false_verdicts, power
from sweep.analysis.simultaneous import Family, critical_value

CAMPAIGNS = 300


def test_p_values_are_those_of_tukeys_and_dunnetts_tests():
    table = np.random.default_rng(0).normal(size=(4, 5)) + np.arange(4)[:, None] * 0.8
    statistics = (table[1:] - table[0]).mean(axis=1) / np.sqrt(0.4 * table.var(1, ddof=1).mean())
    tukey = stats.tukey_hsd(*table).pvalue[0, 1:]
    dunnett = stats.dunnett(*table[1:], control=table[0], rng=0).pvalue
    assert [Family(4, True).p(t, 16) for t in statistics] == approx(tukey, rel=2e-3)
    assert [Family(4, False).p(t, 16) for t in statistics] == approx(dunnett, abs=1e-3)


def test_the_critical_value_holds_for_thousands_of_settings():
    critical = critical_value(Family(3000, True), 1500)
    assert stats.studentized_range.sf(critical * 2**0.5, 3000, 1500) == approx(0.05, abs=1e-3)


@pytest.mark.parametrize(("size", "of_leader"), [((20, 5), True), ((5, 3), False)])
def test_power_is_within_ten_points_of_the_classic_test(size, of_leader):
    ours, classic = power(size, of_leader, CAMPAIGNS)
    assert classic - 0.1 < ours < classic + 0.03


@pytest.mark.parametrize("of_leader", [True, False])
@pytest.mark.parametrize(
    ("size", "noise"), [((5, 3), "alike"), ((13, 8), "one 8 times"), ((7, 10), "from 1 to 8")]
)
def test_about_5_percent_of_campaigns_give_a_false_verdict(size, noise, of_leader):
    most = stats.binom.ppf(0.99, CAMPAIGNS, 0.05) / CAMPAIGNS
    assert 0.005 < false_verdicts(size, of_leader, noise, CAMPAIGNS) <= most
