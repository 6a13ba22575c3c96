import numpy as np
import pytest
from pytest import approx
from scipy import integrate, stats

from sweep.analysis.sequential import anytime_critical_value, one_look_critical_value

CAMPAIGNS, MOST = 4000, 640
NOISE = {
    "normal": lambda rng, shape: rng.normal(size=shape),
    "heavy tails": lambda rng, shape: rng.standard_t(3, shape),
    "skewed": lambda rng, shape: rng.gamma(4, size=shape) - 4,
}


def shares_ever_wrong(values, critical_value):
    """Too high, and too low: of campaigns that look after every single replicate."""
    counts = np.arange(1, MOST + 1)
    means = values.cumsum(axis=1) / counts
    variances = (np.square(values).cumsum(axis=1) - counts * means**2)[:, 1:] / counts[:-1]
    statistics = means[:, 1:] / np.sqrt(variances / counts[1:])
    limits = np.array([critical_value(count, 0.05) for count in range(2, MOST + 1)])
    return (statistics > limits).any(axis=1).mean(), (statistics < -limits).any(axis=1).mean()


@pytest.mark.parametrize("noise", NOISE)
def test_a_verdict_errs_in_at_most_5_percent_of_campaigns_however_often_they_look(noise):
    values = NOISE[noise](np.random.default_rng(0), (CAMPAIGNS, MOST))
    wrong = shares_ever_wrong(values, anytime_critical_value)
    # A claim can be wrong on one side only. Skew moves the errors towards one of the two.
    assert 0.005 < max(wrong) <= (0.05 if noise == "skewed" else 0.025)
    assert sum(shares_ever_wrong(values, one_look_critical_value)) > 0.4


def test_at_the_critical_value_the_bayes_factor_is_20():
    count = 10
    statistic = anytime_critical_value(count, 0.05)

    def density(effect):
        prior = np.mean([stats.norm.pdf(effect, scale=scale) for scale in (0.3, 1.5, 8)])
        return prior * stats.nct.pdf(statistic, count - 1, effect * count**0.5)

    marginal, _ = integrate.quad(density, -1, 6)
    assert marginal / stats.t.pdf(statistic, count - 1) == approx(20, rel=1e-4)
