"""How often the comparisons find a real difference, and how often a false one, by simulation."""

import math
from collections.abc import Iterator

import numpy as np
from scipy import optimize, stats

from engine.core.arrays import Floats
from scripts.benchmark.measuring import Measurement
from sweep.analysis.leader import contrasts_with_baseline, contrasts_with_leader

CAMPAIGNS = 1000
# Settings, and replicates.
SIZES = [(3, 3), (5, 3), (20, 3), (5, 5), (20, 5), (5, 10), (20, 10)]
NOISES = ["alike", "one 3 times", "one 8 times", "from 1 to 8", "one skewed"]


def separated(table: Floats, of_leader: bool) -> list[bool]:
    """For settings × replicates: which differ from the leader, or else from the first."""
    # Replicates differ far more than settings do.
    rows = [dict(enumerate(row)) for row in (table + 100 * np.arange(table.shape[1])).tolist()]
    place = int(table.mean(axis=1).argmax()) if of_leader else 0
    compare = contrasts_with_leader if of_leader else contrasts_with_baseline
    found = [bool(test.sign) for test in compare(rows.pop(place), rows)]
    return [*found[:place], False, *found[place:]]


def false_verdicts(size: tuple[int, int], of_leader: bool, noise: str, campaigns: int) -> float:
    """The share of campaigns with any verdict, among settings of equal means."""
    tables = np.random.default_rng(2020).normal(size=(campaigns, *size))
    if noise == "one skewed":
        tables[:, -1] = (np.exp(tables[:, -1]) - math.exp(0.5)) / math.sqrt(math.e**2 - math.e)
    elif noise == "from 1 to 8":
        tables *= np.geomspace(1, 8, size[0])[:, None]
    else:
        tables[:, -1] *= {"alike": 1, "one 3 times": 3, "one 8 times": 8}[noise]
    return float(np.mean([any(separated(table, of_leader)) for table in tables]))


def power(size: tuple[int, int], of_leader: bool, campaigns: int) -> tuple[float, float]:
    """The share of its rivals that one setting is found to beat: by us, and by the classic test."""
    settings, replicates = size
    critical = _classic_critical_value(settings, (settings - 1) * (replicates - 1), of_leader)
    tables = np.random.default_rng(2021).normal(size=(campaigns, *size))
    # The classic test finds about four fifths of such leads.
    tables[:, 0] += (critical + 0.9) * math.sqrt(2 / replicates)
    residuals = tables - tables.mean(axis=1, keepdims=True)
    variance = residuals.var(axis=2, ddof=1).sum(axis=1, keepdims=True) / (settings - 1)
    means = tables.mean(axis=2)
    classic = means[:, :1] - means[:, 1:] > critical * np.sqrt(2 * variance / replicates)
    ours = [separated(table, of_leader)[1:] for table in tables]
    return float(np.mean(ours)), float(classic.mean())


def _classic_critical_value(settings: int, freedom: int, of_leader: bool) -> float:
    """From the distributions behind SciPy's tukey_hsd and dunnett, which know no blocks."""
    if of_leader:
        return float(stats.studentized_range.ppf(0.95, settings, freedom) / math.sqrt(2))
    ones, joint = np.ones(settings - 1), stats.multivariate_t
    shape = (np.eye(settings - 1) + 1) / 2

    def excess(t: float) -> float:
        inside = joint.cdf(t * ones, shape=shape, df=freedom, lower_limit=-t * ones, random_state=0)
        return float(inside - 0.95)

    return float(optimize.brentq(excess, 2, 5, xtol=1e-3))


def measure() -> Iterator[Measurement]:
    # What a true level of 5% seldom passes in so many campaigns.
    most = 100 * stats.binom.ppf(0.99, CAMPAIGNS, 0.05) / CAMPAIGNS
    for size in SIZES:
        for of_leader in (True, False):
            name = f"{'Leader' if of_leader else 'Baseline'}, {size[0]} × {size[1]}"
            ours, classic = power(size, of_leader, CAMPAIGNS)
            detail = f"{ours:.0%} against {classic:.0%}"
            yield Measurement(f"{name}, power lost", 100 * (classic - ours), detail, at_most=10)
            for noise in NOISES:
                share = 100 * false_verdicts(size, of_leader, noise, CAMPAIGNS)
                limit = math.inf if noise == "one skewed" else most
                yield Measurement(f"{name}, % false, {noise}", share, "", at_most=limit)
