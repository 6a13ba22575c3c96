"""Adds up the lines of each period and node, of which some may be blank or negative."""

import numpy as np

from engine.core.arrays import Floats, Integers
from sweep.problems.inventory.sales.lines import Lines
from sweep.problems.inventory.sales.options import DemandFile
from sweep.problems.inventory.sales.reversals import check_sign
from sweep.tables.column import Mask


def net_demand(lines: Lines, slots: Integers, file: DemandFile, nodes: int) -> Floats:
    """Each product's rows are netted within a period, and what stays negative is no demand."""
    table, size = lines.table, lines.period_count * nodes
    quantities = lines.quantities
    if (blank := np.isnan(quantities)).any():
        _changed(lines, blank, "blank value", "counted as no demand")
        quantities = np.where(blank, 0.0, quantities)
    if file.sign == "negative":
        _changed(lines, quantities > 0, "positive value", "left out as a receipt")
        quantities = np.maximum(-quantities, 0.0)
    negative = quantities < 0
    if not negative.any():
        return _sums(slots, quantities, size).reshape(-1, nodes)

    products = lines.products.codes[:, None] if lines.products and file.products else 0
    keys, group = np.unique(slots + np.int64(size) * products, return_inverse=True)
    net = np.bincount(group.ravel(), quantities.ravel())
    returned, sold = -net[net < 0].sum(), net[net > 0].sum()
    are_many = (net < 0).sum() > (net > 0).sum() or returned > 0.6 * sold
    check_sign(table, file, lines.quantities, lines.file_rows, are_many)
    stays_negative = (net < 0)[group].reshape(slots.shape)
    _changed(lines, negative & ~stays_negative, "negative value", "netted against its period")
    _changed(lines, negative & stays_negative, "negative value", "its period counts as no demand")
    if returned > 0.05 * sold:
        table.warn(
            f"returns of {returned:,g} have no sales in their own period to cancel. If they cancel "
            "earlier orders, the demand is overstated by that much."
        )
    return _sums(keys % size, np.maximum(net, 0.0), size).reshape(-1, nodes)


def _sums(slots: Integers, quantities: Floats, size: int) -> Floats:
    return np.bincount(slots.ravel(), quantities.ravel(), size).astype(np.float64)


def _changed(lines: Lines, cases: Mask, noun: str, reason: str) -> None:
    lines.table.changed(lines.file_rows[np.nonzero(cases)[0]], noun, reason)
