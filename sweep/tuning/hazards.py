"""The parts of a space in which trials fail now and then.

A setting that fails in a fifth of its runs will often pass the few that it gets. So it is judged by
the trials around it too.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import cdist
from scipy.special import bdtrc, xlogy

from engine.core.arrays import Floats, Integers

Flags = NDArray[np.bool_]
_MOST_HAZARDS, _NEIGHBOURS = 3, 20
# A hazard has this share of failures or more, and so many times the share outside it.
_LEAST_RATE, _LEAST_RATIO = 0.03, 10
# The chance that its margin still ends within it.
_DOUBT = 0.01
# Trials crowd, so a margin that only counted them would retreat too slowly.
_MARGINS = 0.12, 0.2
# Failures that strike anywhere crowd so much into one part with less than this chance.
_LEAST_SURPRISE = 0.15
# The same, for one block.
_HARSH = 3e-4


class Hazard(NamedTuple):
    """All that lies beyond an edge, along one feature or against it."""

    column: int
    sign: int
    edge: float
    # So far before the edge, too few trials have passed to show that it is safe.
    margin: float
    # Whether chance would hardly put so many of the failures there.
    is_likely: bool

    def covers(self, features: Floats, share_of_margin: float = 1.0) -> Flags:
        return self.sign * features[:, self.column] >= self.edge - share_of_margin * self.margin


def fails_by_chance(features: Floats, failed: Flags) -> bool:
    """Whether failures lie among trials that pass, and not in a region of their own."""
    if failed.all() or not failed.any():
        return False
    distances = cdist(features[failed], features)
    if (distances[:, ~failed] == 0).any():
        return True
    neighbours = distances.argsort(axis=1, kind="stable")[:, 1:4]
    return bool(failed.sum() >= 2 and failed[neighbours].mean() < 1 / 3)


def lone_failures(features: Floats, failed: Flags) -> Flags:
    """For each trial, whether it failed although most of the nearest others passed."""
    lone = np.zeros(len(failed), bool)
    if len(failed) > 6 and failed.any():
        nearest = cdist(features[failed], features).argpartition(5, axis=1)[:, :5]
        lone[failed] = failed[nearest].sum(axis=1) <= 2
    return lone


def harsh_blocks(blocks: Integers, failed: Flags) -> Integers:
    """Those with far more than their share of the failures, which then depend on the seed."""
    trials, failures = np.bincount(blocks), np.bincount(blocks, failed).astype(int)
    # Other harsh blocks must not hide one, so the mild ones give the usual rate.
    is_mild = failures < np.maximum(trials / 3, 2)
    usual = (failures[is_mild].sum() + 1) / (trials[is_mild].sum() + 2)
    is_harsh = ~is_mild & (bdtrc(np.maximum(failures - 1, 0), trials, usual) < _HARSH)
    return np.flatnonzero(is_harsh) if 2 * failures[is_harsh].sum() > failed.sum() else blocks[:0]


def near_failures(places: Floats, features: Floats, failed: Flags) -> Flags:
    """For each place, whether one of the trials around it has failed."""
    count = min(_NEIGHBOURS, len(failed) // 4)
    distances = cdist(places, features)
    nearest_failure = distances[:, failed].min(axis=1, keepdims=True)
    return np.asarray((distances < nearest_failure).sum(axis=1) < count)


def find_hazards(features: Floats, failed: Flags, most_rate: float = 0.25) -> list[Hazard]:
    """From a row for each trial. A margin allows for a rate of failures of `most_rate` or less."""
    hazards: list[Hazard] = []
    while len(hazards) < _MOST_HAZARDS and (hazard := _likeliest(features, failed, most_rate)):
        hazards.append(hazard)
        outside = ~hazard.covers(features, 0)
        features, failed = features[outside], failed[outside]
    return hazards


def in_hazard(hazards: list[Hazard], features: Floats, share_of_margin: float = 1.0) -> Flags:
    covered = [hazard.covers(features, share_of_margin) for hazard in hazards]
    return np.asarray(np.any([np.zeros(len(features), bool), *covered], axis=0))


def _likeliest(features: Floats, failed: Flags, most_rate: float) -> Hazard | None:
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
    edge, rate = edges[row, column], min(rates[row, column], most_rate)
    before = -np.sort(-signed[~beyond[row, :, column], column])
    passes = min(math.ceil(math.log(_DOUBT) / math.log(1 - rate)), len(before) // 2)
    is_negated, place = divmod(int(column), features.shape[1])
    # The failure that sets the edge is no evidence for it.
    chance = bdtrc(failures[row, column] - 2, failed.sum() - 1, trials[row, column] / len(failed))
    # The margin stops short of the trial that ends it.
    margin = float(np.clip(0.999 * (edge - before[passes]), *_MARGINS))
    return Hazard(place, -1 if is_negated else 1, edge, margin, bool(chance < _LEAST_SURPRISE))


def _log_likelihood(failures: Floats, trials: Floats, rates: Floats) -> Floats:
    return np.asarray(xlogy(failures, rates) + xlogy(trials - failures, 1 - rates))
