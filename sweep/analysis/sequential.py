"""Intervals for a mean that stay valid however often, and whenever, one looks at them.

They invert the Bayes factor of the t-test under normal priors on the effect size. While the mean
is the one tested, that factor is a martingale, so by Ville's inequality it ever reaches 1/α with
a chance of at most α. This is the confidence sequence of Lai (1976), for a mixture of priors.
"""

import math
from collections.abc import Collection
from functools import cache
from statistics import fmean

from scipy.optimize import brentq
from scipy.special import logsumexp, stdtrit

from sweep.analysis.statistics import Estimate

# Deviations of the priors on the effect size: subtle, clear, and plain from three replicates.
_PRIOR_SCALES = (0.3, 1.5, 8.0)
_LARGEST_STATISTIC = 1e6


def interval_of(values: Collection[float], alpha: float, in_rounds: bool) -> Estimate:
    """The confidence sequence's if the count may depend on the values, and else Student's."""
    count = len(values)
    mean = fmean(values) if count else math.nan
    critical = (anytime_critical_value if in_rounds else one_look_critical_value)(count, alpha)
    if math.isinf(critical):
        return Estimate(mean, math.nan, count)
    variance = math.fsum((value - mean) ** 2 for value in values) / (count - 1)
    return Estimate(mean, critical * math.sqrt(variance / count), count)


@cache
def anytime_critical_value(count: int, alpha: float) -> float:
    """How many standard errors the interval reaches to either side, after `count` values.

    It is infinite while the values are too few to rule anything out.
    """

    def excess(statistic: float) -> float:
        return _log_bayes_factor(statistic, count) + math.log(alpha)

    if count < 2 or excess(_LARGEST_STATISTIC) <= 0:
        return math.inf
    return float(brentq(excess, 0, _LARGEST_STATISTIC))


@cache
def one_look_critical_value(count: int, alpha: float) -> float:
    """Student's, which is valid only for a sample whose size was fixed beforehand."""
    return float(stdtrit(count - 1, 1 - alpha / 2)) if count > 1 else math.inf


def _log_bayes_factor(statistic: float, count: int) -> float:
    ratio = statistic**2 / (count - 1)
    factors = []
    for scale in _PRIOR_SCALES:
        widening = 1 + count * scale**2
        fit = math.log1p(ratio) - math.log1p(ratio / widening)
        factors.append(count / 2 * fit - math.log(widening) / 2)
    return float(logsumexp(factors)) - math.log(len(factors))
