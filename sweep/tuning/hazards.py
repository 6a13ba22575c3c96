"""The parts of a space in which trials fail now and then.

A setting that fails in a fifth of its runs will often pass the few that it gets. So it is judged by
the trials around it too.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import cdist
from scipy.special import xlogy

from engine.core.arrays import Floats

Flags = NDArray[np.bool_]
_MOST_HAZARDS, _NEIGHBOURS = 3, 20
# A hazard has this share of failures or more, and so many times the share outside it.
_LEAST_RATE, _LEAST_RATIO = 0.03, 10
# The chance that its margin still ends within it.
_DOUBT = 0.01
_POOR_SHARE = 0.15


class Hazard(NamedTuple):
    """All that lies beyond an edge, along one feature or against it."""

    column: int
    sign: int
    edge: float
    # So far before the edge, too few trials have passed to show that it is safe.
    margin: float

    def covers(self, features: Floats, share_of_margin: float = 1.0) -> Flags:
        return self.sign * features[:, self.column] >= self.edge - share_of_margin * self.margin


def fails_by_chance(features: Floats, failed: Flags) -> bool:
    """Whether failures lie among trials that pass, and not in a region of their own."""
    distances = cdist(features[failed], features)
    if (distances[:, ~failed] == 0).any():
        return True
    neighbours = distances.argsort(axis=1, kind="stable")[:, 1:4]
    return bool(failed.sum() >= 4 and failed[neighbours].mean() < 1 / 3)


def fails_anywhere(features: Floats, failed: Flags, values: Floats) -> bool:
    """Whether trials also fail among the poorest settings, so that no retreat would help.

    `values` are the scores of those that passed. A failure is put with the nearest of them.
    """
    nearest = cdist(features[failed], features[~failed]).argmin(axis=1)
    poor = np.quantile(values, _POOR_SHARE)
    return bool((values[nearest] <= poor).sum() >= max(2, _POOR_SHARE * failed.sum() / 2))


def near_failures(places: Floats, features: Floats, failed: Flags) -> Flags:
    """For each place, whether one of the trials around it has failed."""
    count = min(_NEIGHBOURS, len(failed) // 4)
    distances = cdist(places, features)
    nearest_failure = distances[:, failed].min(axis=1, keepdims=True)
    return np.asarray((distances < nearest_failure).sum(axis=1) < count)


def find_hazards(features: Floats, failed: Flags) -> list[Hazard]:
    """From a row for each trial."""
    hazards: list[Hazard] = []
    while len(hazards) < _MOST_HAZARDS and (hazard := _likeliest(features, failed)):
        hazards.append(hazard)
        outside = ~hazard.covers(features, 0)
        features, failed = features[outside], failed[outside]
    return hazards


def in_hazard(hazards: list[Hazard], features: Floats, share_of_margin: float = 1.0) -> Flags:
    covered = [hazard.covers(features, share_of_margin) for hazard in hazards]
    return np.asarray(np.any([np.zeros(len(features), bool), *covered], axis=0))


def _likeliest(features: Floats, failed: Flags) -> Hazard | None:
    """The edge that best divides the trials into two rates of failure."""
    signed = np.hstack([features, -features])
    edges = signed[failed][-50:]
    beyond = signed[None] >= edges[:, None]
    trials, failures = beyond.sum(axis=1), beyond[:, failed].sum(axis=1)
    others, other_failures = len(failed) - trials, failed.sum() - failures
    rates, other_rates = failures / trials, other_failures / np.maximum(others, 1)
    is_hazard = (others > 1) & (rates >= np.maximum(_LEAST_RATE, _LEAST_RATIO * other_rates))
    if not is_hazard.any():
        return None
    fit = _log_likelihood(failures, trials, rates)
    fit += _log_likelihood(other_failures, others, other_rates)
    row, column = np.unravel_index(np.where(is_hazard, fit, -np.inf).argmax(), fit.shape)
    edge, rate = edges[row, column], min(rates[row, column], 0.25)
    before = -np.sort(-signed[~beyond[row, :, column], column])
    passes = min(math.ceil(math.log(_DOUBT) / math.log(1 - rate)), len(before) // 2)
    is_negated, place = divmod(int(column), features.shape[1])
    # The margin stops short of the trial that ends it.
    return Hazard(place, -1 if is_negated else 1, edge, 0.999 * (edge - before[passes]))


def _log_likelihood(failures: Floats, trials: Floats, rates: Floats) -> Floats:
    return np.asarray(xlogy(failures, rates) + xlogy(trials - failures, 1 - rates))
