import numpy as np
import pytest
from scipy import stats

from engine.problems.inventory import copula
from engine.problems.inventory.demand import Gamma, Normal, Poisson

SCORES = np.random.default_rng(0).uniform(-5, 5, 500)
CHANCES = stats.norm.cdf(SCORES)


def draw(kind, shape):
    return kind.draw(shape, np.random.default_rng(1))


@pytest.mark.parametrize("shape", [0.05, 1, 5, 10_000])
def test_gamma_quantiles_are_scipys(shape):
    exact = stats.gamma.ppf(CHANCES, shape)
    assert copula.gamma_quantiles(SCORES, shape) == pytest.approx(exact, rel=1e-5, abs=1e-5)


@pytest.mark.parametrize("mean", [0, 0.01, 3, 999, 1001, 1e6])
def test_poisson_quantiles_are_scipys(mean):
    assert (copula.poisson_quantiles(SCORES, mean) == stats.poisson.ppf(CHANCES, mean)).all()


@pytest.mark.parametrize(("across", "along"), [(0.6, 0), (0, 0.7), (0.3, 0.95)])
def test_every_pair_has_its_correlation_from_the_first_period(across, along):
    kind = Normal(mean=1e6, std=1000, correlation=across, autocorrelation=along)
    values = draw(kind, (20_000, 6, 2)).reshape(20_000, -1) / 1000
    lags = abs(np.subtract.outer(range(6), range(6)))
    expected = np.kron(along**lags, [[1, across], [across, 1]])
    assert np.cov(values.T) == pytest.approx(expected, abs=0.035)


@pytest.mark.parametrize("correlation", [0, 0.8])
@pytest.mark.parametrize(
    ("kind", "parameters", "law"),
    [
        (Gamma, {"shape": 2, "scale": 3}, lambda factor: stats.gamma(2, scale=3 * factor)),
        (Poisson, {"mean": 0.7}, lambda factor: stats.poisson(0.7 * factor)),
        (Normal, {"mean": 5, "std": 4}, lambda factor: stats.norm(5 * factor, 4 * factor)),
    ],
)
def test_each_period_keeps_its_distribution(kind, parameters, law, correlation):
    keys = {"correlation": correlation, "autocorrelation": correlation, "trend": 0.5}
    values, counts = draw(kind(**parameters, **keys), (20_000, 3, 2)), np.arange(30)
    assert not (values % 1).any()
    for period, factor in enumerate([1, 1.25, 1.5]):
        found = (values[:, period, 1, np.newaxis] <= counts).mean(axis=0)
        assert found == pytest.approx(law(factor).cdf(counts + 0.5), abs=0.012)


@pytest.mark.parametrize("kind", [Gamma, Poisson, Normal])
def test_a_correlation_of_one_gives_all_nodes_the_same_demand(kind):
    values = draw(kind(correlation=1, autocorrelation=0.5, trend=-1), (5, 9, 3))
    assert (values == values[:, :, :1]).all()
    assert values[:, 0].std() > 0
    assert not values[:, -1].any()
