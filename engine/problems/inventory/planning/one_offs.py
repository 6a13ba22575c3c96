"""Single orders so far beyond a node's history that no level should provide for another."""

import numpy as np

from engine.core.arrays import Floats

# A one-off is this many times the node's largest earlier sale, after this many periods with sales.
_MULTIPLE, _LEAST_SALES = 30, 20


def without_one_offs(demand: Floats) -> Floats:
    """Each is cut to the largest earlier sale. It counts as such itself, so a second is kept."""
    largest, sales = np.zeros_like(demand), np.zeros_like(demand)
    largest[1:] = np.maximum.accumulate(demand[:-1], axis=0)
    sales[1:] = np.cumsum(demand[:-1] > 0, axis=0)
    is_one_off = (demand > _MULTIPLE * largest) & (sales >= _LEAST_SALES)
    return np.where(is_one_off, largest, demand)
