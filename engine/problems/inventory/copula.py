"""A Gaussian copula over nodes and periods, and the way from its scores to other distributions.

SciPy's quantiles take a microsecond each, which is longer than the simulation of that value.
So they are read from small tables.
"""

import math
from functools import lru_cache

import numpy as np
from scipy import special

from engine.core.arrays import Floats

# No normal score lies further out, but once in 10^18 draws.
_REACH = 9.0
_STEPS = 4096
_NEGLIGIBLE = 1e-17
# Above it, the expansion of a Poisson quantile errs by less than a thousandth of a unit.
_LARGE_MEAN = 1000.0


def normal_scores(
    shape: tuple[int, int, int],
    correlation: float,
    autocorrelation: float,
    rng: np.random.Generator,
) -> Floats:
    """Standard normal from the first period on: a common factor and one for each node, as AR(1)."""
    scores = rng.standard_normal(shape)
    scores *= math.sqrt(1 - correlation)
    scores += math.sqrt(correlation) * rng.standard_normal((*shape[:2], 1))
    scores[:, 1:] *= math.sqrt(1 - autocorrelation**2)
    # Each pass doubles the number of earlier shocks that a period has taken in.
    lag = 1
    while lag < shape[1] and (weight := autocorrelation**lag) > _NEGLIGIBLE:
        scores[:, lag:] += weight * scores[:, :-lag]
        lag *= 2
    return scores


def gamma_quantiles(scores: Floats, shape: float) -> Floats:
    """At a scale of 1."""
    values, slopes = _gamma_table(shape)
    place = (np.clip(scores, -_REACH, _REACH) + _REACH) * (_STEPS / (2 * _REACH))
    below = place.astype(np.intp)
    return np.asarray(values[below] + (place - below) * slopes[below])


@lru_cache(maxsize=16)
def _gamma_table(shape: float) -> tuple[Floats, Floats]:
    # Each half is found from its own tail, where chances keep their digits.
    tails = special.ndtr(np.linspace(-_REACH, 0, _STEPS // 2 + 1))
    lower, upper = special.gammaincinv(shape, tails), special.gammainccinv(shape, tails[-2::-1])
    values = np.concatenate([lower, upper])
    return values, np.diff(values, append=values[-1])


def poisson_quantiles(scores: Floats, mean: float) -> Floats:
    deviation = math.sqrt(mean)
    if mean > _LARGE_MEAN:
        # The expansion of Cornish and Fisher, as Giles (2016) gives it for this distribution.
        skew = (scores**2 + 2) / 6 - scores * (scores**2 + 2) / (72 * deviation)
        return np.asarray(np.floor(mean + deviation * scores + skew))
    counts = np.arange(math.ceil(mean + _REACH * deviation) + 30)
    limits = special.ndtri(special.pdtr(counts, mean))
    return np.searchsorted(limits, scores).astype(np.float64)
