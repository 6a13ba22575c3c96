"""In a ledger, an issue that was booked in error is undone by the same amount with a plus sign."""

from collections.abc import Sequence

import numpy as np

from engine.core.arrays import Floats, Integers
from sweep.problems.inventory.sales.marks import names_movements, says_receipt
from sweep.problems.inventory.sales.roles import Roles
from sweep.tables.column import Column, Mask
from sweep.tables.large_table import LargeTable

# A smaller share of the demand is not worth a warning.
_LEAST_DOUBTFUL = 0.1


def without_reversals(table: LargeTable, roles: Roles, values: Floats, kept: Mask) -> Floats:
    """With zeros for each issue that is reversed on its own date, and for its reversal."""
    if roles.across or not roles.period or not (values > 0).any():
        return values
    amounts = np.where(kept & np.isfinite(values[:, 0]), values[:, 0], 0.0)
    for column in roles.others:
        amounts[(amounts > 0) & says_receipt(column)] = 0.0
    owners = list(filter(None, [roles.node, roles.product, roles.unit]))
    for column in filter(names_movements, roles.others):
        # A kind of movement that seldom undoes an issue is a receipt, whatever its amount.
        undoing = np.bincount(column.codes, _paired(amounts, [*owners, *roles.period]))
        is_receipt = 2 * undoing <= np.bincount(column.codes, amounts > 0)
        amounts[(amounts > 0) & is_receipt[column.codes]] = 0.0
    paired, issued = _paired(amounts, [*owners, *roles.period]), amounts < 0
    paired &= ~_are_usual(amounts, issued & ~paired, owners, roles.period)
    # Goods that are passed on as they come have a receipt for most issues.
    if 2 * np.count_nonzero(paired & issued) > np.count_nonzero(issued):
        paired[:] = False
    table.changed(
        table.lines[paired & issued], "issue", "left out, as the same amount comes back that day"
    )
    amounts[paired] = 0.0
    doubtful = _paired(amounts, owners) & issued
    if amounts[doubtful].sum() < _LEAST_DOUBTFUL * amounts[issued].sum():
        table.warn(
            f"issues of {-amounts[doubtful].sum():,g} count as demand, though each has a receipt "
            "of the same amount. If those are reversals, remove both rows of each pair."
        )
    return np.where(paired[:, None], 0.0, values)


def _paired(amounts: Floats, alike: Sequence[Column]) -> Mask:
    """Rows that can be paired off with one of the opposite amount, and the same cells."""
    sides = 2 * _groups(abs(amounts), alike) + (amounts > 0)
    order = np.argsort(sides, kind="stable")
    place = np.empty_like(order)
    place[order] = np.arange(len(order)) - np.searchsorted(sides[order], sides[order])
    return np.asarray(place < np.bincount(sides, minlength=sides.max() + 2)[sides ^ 1])


def _are_usual(
    amounts: Floats, standing: Mask, owners: Sequence[Column], period: Sequence[Column]
) -> Mask:
    """A receipt may well equal an amount that is issued on most dates, and only once on its own."""
    owner = _groups(np.zeros(len(amounts)), owners)
    dates = np.bincount(owner[np.unique(_groups(owner, period), return_index=True)[1]])
    alike = _groups(abs(amounts), owners)
    that_day = _groups(alike, period)
    is_usual = 2 * np.bincount(alike, standing)[alike] > dates[owner]
    return np.asarray(is_usual & (np.bincount(that_day, standing)[that_day] == 0))


def _groups(keys: Floats | Integers, alike: Sequence[Column]) -> Integers:
    """A number for each row, which those share that have the same key and cells."""
    groups = np.unique(keys, return_inverse=True)[1]
    for column in alike:
        groups = np.unique(groups * len(column.cells) + column.codes, return_inverse=True)[1]
    return groups
