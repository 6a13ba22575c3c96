"""A whole history, brought up to date for the levels that are delivered."""

from typing import NamedTuple

import numpy as np

from engine.core.arrays import Floats, Integers

# How many standard errors, and what share of the mean, a shift must reach.
_LEAST_ERRORS, _LEAST_SHIFT = 3.0, 0.05
# A node is new if chance would so seldom have kept it from selling before.
_CHANCE_OF_SILENCE = 1e-3


class UpToDate(NamedTuple):
    demand: Floats
    # The nodes that opened in the latest periods, and those whose demand has shifted in them.
    opened: Integers
    shifted: Integers


def bring_up_to_date(earlier: Floats, latest: Floats) -> UpToDate:
    """A new node's empty past repeats its sales. Another's is scaled to its present mean."""
    demand, is_whole = (
        np.vstack([earlier, latest]),
        not (earlier % 1).any() and not (latest % 1).any(),
    )
    opened, shifted = [], []
    for node in np.flatnonzero(latest.any(axis=0)):
        before, after = earlier[:, node], latest[:, node]
        first = int(np.flatnonzero(demand[:, node])[0])
        selling = demand[first:, node]
        if not before.any():
            if (1 - np.count_nonzero(selling) / (len(selling) + 1)) ** first < _CHANCE_OF_SILENCE:
                demand[:first, node] = np.resize(selling, first)
                opened.append(node)
            continue
        error = np.sqrt(before.var() / len(before) + after.var() / len(after))
        shift = abs(after.mean() - before.mean())
        if len(after) > 3 and shift > max(_LEAST_ERRORS * error, _LEAST_SHIFT * before.mean()):
            scaled = before * after.mean() / before.mean()
            demand[: len(before), node] = np.rint(scaled) if is_whole else scaled
            shifted.append(node)
    return UpToDate(demand, np.array(opened, dtype=int), np.array(shifted, dtype=int))
