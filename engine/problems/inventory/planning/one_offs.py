"""Sales that are too vast, or too few, for a level to provide for more like them."""

import numpy as np

from engine.core.arrays import Floats

# A one-off is this many times the node's largest earlier sale, after this many periods with sales.
_MULTIPLE, _LEAST_SALES = 30, 20
FEW_SALES = 3


def without_one_offs(demand: Floats) -> Floats:
    """Each is cut to the largest earlier sale. It counts as such itself, so a second is kept."""
    largest, sales = np.zeros_like(demand), np.zeros_like(demand)
    largest[1:] = np.maximum.accumulate(demand[:-1], axis=0)
    sales[1:] = np.cumsum(demand[:-1] > 0, axis=0)
    is_one_off = (demand > _MULTIPLE * largest) & (sales >= _LEAST_SALES)
    return np.where(is_one_off, largest, demand)


def cautious_limits(flows: Floats) -> Floats:
    """(Periods + 1) × nodes: the highest level that the sales so far are evidence for.

    After a few sales it is all that has been sold, and then it soon grows beyond any need. Unequal
    sales count as fewer, so that many small ones do not vouch for a vast one.
    """
    sold, squares = np.zeros((2, len(flows) + 1, flows.shape[1]))
    sold[1:], squares[1:] = flows.cumsum(axis=0), (flows**2).cumsum(axis=0)
    sales = sold**2 / np.where(squares, squares, 1)
    return np.asarray(sold * np.maximum(sales / FEW_SALES, 1))
