"""One product's demand, by period and node."""

import copy
import time
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from engine.core.arrays import Floats, Integers
from engine.core.spelling import suggest
from sweep.problems.inventory.sales import checks
from sweep.problems.inventory.sales.choices import filtering, handle
from sweep.problems.inventory.sales.lines import Lines, read_lines
from sweep.problems.inventory.sales.netting import net_demand
from sweep.problems.inventory.sales.options import DemandFile, NodeNames
from sweep.problems.inventory.sales.units import unit_factors
from sweep.support.errors import InputError
from sweep.support.wording import counted, listing
from sweep.tables.column import Column
from sweep.tables.durations import PeriodLength
from sweep.tables.file import text_of
from sweep.tables.reading import Change, announce, collect_readings

MAX_VALUES = 20_000_000
OF_OTHER_PRODUCTS = "left out as another product's"
# A file that changed this recently may change again within one tick of the file system's clock.
_SETTLING_SECONDS = 2


@dataclass(frozen=True, eq=False)
class Sales:
    # Periods × nodes.
    demand: Floats
    period_length: PeriodLength
    notes: list[str]
    # A date as 2024-01-31, and any other period as the file writes it.
    first_period: str
    last_period: str


def read_demand(file: DemandFile, nodes: NodeNames) -> Sales:
    return net_sales(one_product(with_own_account(_lines(file, nodes)), file), file, nodes)


def net_sales(lines: Lines, file: DemandFile, nodes: NodeNames) -> Sales:
    table = lines.table
    if lines.period_count * len(nodes.all) > MAX_VALUES:
        table.refuse(f"over {MAX_VALUES:,} periods × nodes, the limit. Use a shorter history.")
    factors = unit_factors(table, lines.units, file.unit_sizes)
    if factors is not None:
        lines = replace(lines, quantities=lines.quantities * factors)
    slots = np.broadcast_to(lines.periods * len(nodes.all) + lines.nodes, lines.quantities.shape)
    demand = net_demand(lines, slots, file, len(nodes.all))
    demand = _without_sum_of_nodes(lines, demand, file, nodes)
    _account(lines, slots, demand, file, nodes)
    timeline = lines.timeline
    return Sales(demand, timeline.length, table.notes, timeline.first, timeline.last)


def _lines(file: DemandFile, nodes: NodeNames) -> Lines:
    """A grid over products reads the file once."""
    path = Path(file.path).expanduser()
    if file.product and path.is_file() and time.time() - path.stat().st_ctime > _SETTLING_SECONDS:
        options = {name: getattr(file, name) for name in DemandFile.model_fields}
        version = (path.resolve(), path.stat().st_ctime_ns, path.stat().st_size)
        # A table that has a column for each product cannot be read without naming one.
        with collect_readings(), suppress(InputError):
            lines = _cached_lines(DemandFile(**options | {"product": None}), nodes, version)
            if lines.products and file.product in map(text_of, lines.products.cells):
                return lines
    return read_lines(file, nodes)


@lru_cache(maxsize=1)
def _cached_lines(file: DemandFile, nodes: NodeNames, version: Any) -> Lines:
    return read_lines(file, nodes)


def with_own_account(lines: Lines) -> Lines:
    table = copy.copy(lines.table)
    table.reading = table.reading.copy()
    announce(table.reading, in_place_of=lines.table.reading)
    return replace(lines, table=table)


def select(lines: Lines, rows: Integers) -> Lines:
    def chosen(values: Integers) -> Integers:
        return values[rows] if len(values) == len(lines.quantities) else values

    def of_column(column: Column | None) -> Column | None:
        return column and column.recoded(column.codes[rows])

    return replace(
        lines,
        periods=chosen(lines.periods),
        nodes=chosen(lines.nodes),
        quantities=lines.quantities[rows],
        file_rows=lines.file_rows[rows],
        products=of_column(lines.products),
        units=list(map(of_column, lines.units)),
        node_names=of_column(lines.node_names),
    )


def one_product(lines: Lines, file: DemandFile) -> Lines:
    table, column = lines.table, lines.products
    if file.product and file.products:
        table.ask(
            "demand.product picks one product, and demand.products adds all up.",
            {"Pick it": {"products": None}, "Add all up": {"product": None}},
        )
    if not column:
        if file.product and "product" not in table.reading.facts:
            table.ask(
                f"no column of products has '{file.product}'. If there is one, name it with "
                "demand.product_column.",
                {"The table is all one product's": {"product": None}},
            )
        return lines
    totals = np.bincount(column.codes, _row_sums(lines.quantities))
    present = np.flatnonzero(np.bincount(column.codes))
    by_name: dict[str, float] = {}
    for code in present:
        name = text_of(column.cells[code])
        by_name[name] = by_name.get(name, 0.0) + float(totals[code])
    table.reading.facts["products"] = by_name
    names = list(by_name)
    if file.product:
        place = table.positions([file.product], names).get(file.product)
        if place is None:
            hint = suggest(file.product, names)
            table.refuse(f"there is no product '{file.product}' under '{column.name}'. {hint}")
        table.reading.facts["product"] = names[place]
        table.note(f"the product {names[place]}, of {len(names):,} under '{column.name}'.")
        own = column.among([names[place]])
        table.changed(lines.file_rows[~own], "row", OF_OTHER_PRODUCTS)
        return select(lines, np.flatnonzero(own))
    if len(names) > 1 and not file.products:
        table.ask(
            f"'{handle(column)}' has {len(names):,} products ({listing(names, 4)}), and only "
            "sweep plan takes each in turn.",
            {
                f"Take one, such as {names[0]}": {"product": names[0]},
                "Add them up": {"products": "sum"},
            },
        )
    if len(names) > 1:
        table.note(f"{len(names):,} products under '{column.name}' are added together.")
        if (
            len(names) > 2
            and np.isclose(2 * totals.max(), totals.sum(), rtol=1e-9)
            and totals.any()
        ):
            largest = text_of(column.cells[totals.argmax()])
            doubt = f"'{largest}' equals all other products together. If it is their sum"
            table.advise(doubt, filtering(table, column, f"!={largest}"))
    return lines


def _row_sums(quantities: Floats) -> Floats:
    """NumPy is slow to sum millions of rows of one number each."""
    if quantities.shape[1] == 1 and not np.isnan(quantities).any():
        return quantities[:, 0]
    return np.asarray(np.nansum(quantities, axis=1))


def _count(lines: Lines, number: int | np.integer[Any], noun: str, reason: str) -> None:
    """Account for what has no row to point to."""
    if number:
        lines.table.reading.changes.append(Change(int(number), noun, reason, None))


def _without_sum_of_nodes(
    lines: Lines, demand: Floats, file: DemandFile, nodes: NodeNames
) -> Floats:
    """What a depot ships to its shops is not demand of its own."""
    node = None if file.totals == "keep" else checks.sum_of_the_others(demand)
    if node is None:
        return demand
    name = nodes.all[node]
    if file.totals == "drop":
        _count(
            lines,
            np.count_nonzero(demand[:, node]),
            "figure",
            f"left out at {name}, as the sum of the others'",
        )
        demand[:, node] = 0.0
    elif name in nodes.shops:
        doubt = f"{name} equals all other nodes together. If it is their sum"
        lines.table.advise(doubt, {"totals": "drop"})
    else:
        lines.table.ask(
            f"in every period, {name} equals all other nodes together, so their demand would count "
            "twice.",
            {"Leave it out": {"totals": "drop"}, "Count it": {"totals": "keep"}},
        )
    return demand


def _may_hide_products(lines: Lines, file: DemandFile) -> bool:
    """Whether no column could explain why rows repeat, and the user has not asked for a sum."""
    reading = lines.table.reading
    return not (lines.products or file.products) and len(reading.roles) == len(reading.header)


def _account(
    lines: Lines, slots: Integers, demand: Floats, file: DemandFile, nodes: NodeNames
) -> None:
    table, timeline = lines.table, lines.timeline
    rows_in = np.bincount(slots.ravel(), minlength=demand.size).reshape(demand.shape)
    has_rows, present = rows_in.any(axis=1), rows_in.any(axis=0)
    span = counted(len(demand), "period")
    if timeline.length != PeriodLength():
        span += f" of {timeline.length}"
    span += f", from {timeline.first} to {timeline.last}"
    table.note(f"{span}. The demand is {demand.sum():,.10g} in all.")
    # A row for each year has zeros in place of the periods that lie outside the history.
    added = np.bincount(slots[lines.quantities != 0]) if lines.periods.shape[1] > 1 else rows_in
    if repeats := int(np.maximum(added - 1, 0).sum()):
        _count(lines, repeats, "repeated row", "added to the same period's")
        if checks.are_doubled(slots.ravel(), np.nan_to_num(lines.quantities).ravel()):
            table.warn(
                "each repeated row has the same quantity twice. Check for overlapping exports."
            )
        elif _may_hide_products(lines, file) and checks.starts_again(slots[lines.quantities > 0]):
            table.warn(
                "the history starts again further down, and its passes are added up. If they are "
                "different products, name each row's product in a column."
            )
    if checks.are_running_totals(demand):
        table.warn(
            "the figures never fall. If they are running totals, export each period's own sales."
        )
    _count(lines, np.count_nonzero(~has_rows), "missing period", "counted as no demand")
    absent = np.count_nonzero(rows_in[has_rows][:, present] == 0)
    _count(lines, absent, "missing row", "its node has no demand in that period")
    if idle := [nodes.all[node] for node in np.flatnonzero(~present)]:
        table.note(f"no demand of their own: {listing(idle)}.")
    table.reading.facts |= {
        "periods": len(demand),
        "period_length": str(timeline.length),
        "first_period": timeline.first,
        "last_period": timeline.last,
        "total": float(demand.sum()),
        "totals_by_node": dict(zip(nodes.all, demand.sum(axis=0).tolist(), strict=True)),
    }
