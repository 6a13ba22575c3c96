"""Amounts of the other sign: a ledger's receipts, returns, and what undoes a booking in error."""

from collections.abc import Callable, Sequence

import numpy as np

from engine.core.arrays import Floats, Integers
from sweep.problems.inventory.sales.marks import names_movements, says_receipt
from sweep.problems.inventory.sales.options import DemandFile
from sweep.problems.inventory.sales.roles import Roles
from sweep.tables.column import Column, Mask
from sweep.tables.file import TableFile
from sweep.tables.large_table import LargeTable

# Shares of the demand: in any amounts for a warning, and in outsize ones for a question.
_WORTH_A_WARNING, _WORTH_A_QUESTION = 0.1, 0.05
# An amount this many times the mean of the others is seldom matched by chance.
_OUTSIZE = 3


def check_sign(
    table: TableFile, file: DemandFile, values: Floats, rows: Integers, are_many: bool = False
) -> None:
    """`are_many` is whether many periods are negative once they are netted."""
    if file.sign or not (negative := values < 0).any():
        return
    # Receipts that come as often as issues hide them once a period is netted.
    are_large = -values[negative].sum() > 0.5 * np.nansum(values[~negative])
    are_most = negative.sum() > np.count_nonzero(values > 0)
    if are_many or are_most or (are_large and 3 * negative.sum() > negative.size):
        table.ask(
            "much of it is negative.",
            {
                "It is a ledger that books issues as negative": {"sign": "negative"},
                "Those are returns": {"sign": "positive"},
            },
            int(rows[negative.any(axis=1).argmax()]),
        )


def reversed_rows(
    table: LargeTable, file: DemandFile, roles: Roles, values: Floats, kept: Mask, periods: Integers
) -> Mask:
    """Each sale that is undone, and the row that undoes it. `periods` are the kept rows'."""
    is_ledger, undone = file.sign == "negative", np.zeros(len(kept), dtype=bool)
    # From here on, demand is negative, as in a ledger.
    amounts = np.where(kept & np.isfinite(values), values if is_ledger else -values, 0.0)
    least = 0 if is_ledger or file.reversals else _WORTH_A_QUESTION
    if amounts[amounts > 0].sum() <= -least * amounts[amounts < 0].sum():
        return undone
    for column in roles.others:
        amounts[(amounts > 0) & says_receipt(column)] = 0.0
    owners, when = list(filter(None, [roles.node, roles.product, roles.unit])), np.zeros(len(kept))
    when[kept] = periods
    noun, issued = "issue" if is_ledger else "sale", amounts < 0

    if is_ledger:
        undone = _on_the_same_day(amounts, roles, owners)
        reason = "left out, as the same amount comes back that day"
        table.changed(table.lines[undone & issued], noun, reason)
        amounts[undone] = 0.0
    if file.reversals == "same_day":
        return undone
    amounts = _without_receipts(amounts, roles, lambda each: _in_turn(each, owners, when))
    later = _in_turn(amounts, owners, when)
    if file.reversals:
        reason = "left out, as the same amount comes back later"
        table.changed(table.lines[later & issued], noun, reason)
        return undone | later
    if not is_ledger:
        # Within a period, they are netted anyway.
        later = _in_turn(np.where(_paired(amounts, owners, when), 0.0, amounts), owners, when)
    _doubt(
        table, noun, np.maximum(-amounts, 0.0), later & issued, _groups(np.zeros(len(kept)), owners)
    )
    return undone


def _doubt(table: LargeTable, noun: str, demand: Floats, matched: Mask, owner: Integers) -> None:
    standing = (demand > 0) & ~matched
    sold, rows = np.bincount(owner, demand * standing), np.bincount(owner, standing)
    is_outsize = demand * rows[owner] >= _OUTSIZE * sold[owner]
    # Goods that are passed on as they come have a receipt for most issues.
    is_outsize &= (rows > np.bincount(owner, matched))[owner]
    doubt = (
        f"{noun}s of {demand[matched].sum():,g} count as demand, though the same amounts come back."
    )
    if demand[matched & is_outsize].sum() > _WORTH_A_QUESTION * demand.sum():
        answers = {
            "Those are reversals: leave them out": {"reversals": "any_day"},
            "They are demand all the same": {"reversals": "same_day"},
        }
        table.ask(doubt, answers, table.line(matched & is_outsize))
    if is_outsize[matched].any() or demand[matched].sum() > _WORTH_A_WARNING * demand.sum():
        table.advise(f"{doubt} If those are reversals", {"reversals": "any_day"})


def _on_the_same_day(amounts: Floats, roles: Roles, owners: Sequence[Column]) -> Mask:
    alike, issued = [*owners, *roles.period], amounts < 0
    amounts = _without_receipts(amounts, roles, lambda each: _paired(each, alike))
    paired = _paired(amounts, alike)
    paired &= ~_are_usual(amounts, issued & ~paired, owners, roles.period)
    are_passed_on = 2 * np.count_nonzero(paired & issued) > np.count_nonzero(issued)
    return paired & (not are_passed_on)


def _without_receipts(amounts: Floats, roles: Roles, pair: Callable[[Floats], Mask]) -> Floats:
    """A kind of movement that seldom undoes an issue is a receipt, whatever its amount."""
    for column in filter(names_movements, roles.others):
        undoing = np.bincount(column.codes, pair(amounts) & (amounts > 0))
        is_receipt = 2 * undoing <= np.bincount(column.codes, amounts > 0)
        amounts = np.where((amounts > 0) & is_receipt[column.codes], 0.0, amounts)
    return amounts


def _in_turn(amounts: Floats, owners: Sequence[Column], when: Floats) -> Mask:
    """Pairs each amount that comes back with the last like it that went out by then."""
    group, is_back = _groups(abs(amounts), owners), amounts > 0
    rows = np.flatnonzero(np.isin(group, group[is_back]))
    rows = rows[np.lexsort((is_back[rows], when[rows], group[rows]))]
    paired, waiting = np.zeros(len(amounts), dtype=bool), list[int]()
    for row in rows.tolist():
        if not is_back[row]:
            waiting.append(row)
        elif waiting and group[waiting[-1]] == group[row]:
            paired[[row, waiting.pop()]] = True
    return paired


def _paired(amounts: Floats, alike: Sequence[Column], when: Floats | None = None) -> Mask:
    """Rows that can be paired off with one of the opposite amount, and the same cells."""
    groups = _groups(abs(amounts), alike)
    if when is not None:
        groups = _groups(groups * (when.max() + 1) + when, [])
    sides = 2 * groups + (amounts > 0)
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
