"""A sales table of any layout, as lines of period, node, product and quantity."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.core.arrays import Floats, Integers
from sweep.problems.inventory.sales import checks, vocabulary
from sweep.problems.inventory.sales.blocks import check_blocks, find_headings
from sweep.problems.inventory.sales.filters import passing_filter
from sweep.problems.inventory.sales.header import sales_header
from sweep.problems.inventory.sales.marks import check_marks
from sweep.problems.inventory.sales.nodes import UNKNOWN, find_nodes
from sweep.problems.inventory.sales.options import DemandFile, NodeNames
from sweep.problems.inventory.sales.quantities import (
    Quantities,
    read_quantities,
    refuse_non_numbers,
)
from sweep.problems.inventory.sales.reversals import check_sign, reversed_rows
from sweep.problems.inventory.sales.roles import RoleFinder, Roles
from sweep.problems.inventory.sales.rows import FILTERED, RowSorter
from sweep.problems.inventory.sales.stray_columns import check_further_quantities
from sweep.problems.inventory.sales.timeline import read_timeline
from sweep.support.questions import OpenQuestionsError
from sweep.support.wording import counted, listing
from sweep.tables.column import Column, Mask
from sweep.tables.file import text_of
from sweep.tables.large_table import LargeTable
from sweep.tables.periods import Timeline


@dataclass(frozen=True, eq=False)
class Lines:
    """Rows × quantity columns. An array that is the same along one axis has length 1 there."""

    table: LargeTable
    timeline: Timeline
    # In the whole file, so that all products have the same periods.
    period_count: int
    periods: Integers
    nodes: Integers
    quantities: Floats
    # For each row: its number in the file, its product, and its units.
    file_rows: Integers
    products: Column | None
    units: list[Column | None]
    # Each row's node as it is written, if a column has it.
    node_names: Column | None


def read_lines(file: DemandFile, nodes: NodeNames, is_plan: bool = False) -> Lines:
    """In a catalogue, a quantity that is no number stays infinite, and spoils only its product."""
    table = LargeTable(file, "demand", sales_header(file, nodes.all))
    roles = RoleFinder(table, file, nodes).find(is_plan)
    table.refuse_uncalculated([*roles.quantities, roles.node, roles.product])
    quantities = read_quantities(table, roles.quantities)
    wanted = passing_filter(table, file, roles)
    sorter = RowSorter(table, roles, quantities, wanted)
    roles, kept = sorter.sort(file, nodes), sorter.kept
    if roles.across:
        check_further_quantities(table, file, nodes, roles, quantities.values, kept)

    timeline, roles, quantities, kept = read_timeline(table, file, roles, quantities, kept, wanted)
    in_timeline = kept.copy()
    table.changed(table.lines[kept & ~wanted], "row", FILTERED)
    kept &= wanted
    is_lenient = is_plan and bool(roles.product) and not file.unknown_nodes
    node_of = find_nodes(table, file, nodes, roles, kept, is_lenient)
    if roles.node and not is_lenient:
        kept &= node_of[:, 0] != UNKNOWN
    if not kept.any():
        table.refuse("no row is left. Check demand.filter, and the names of the nodes.")
    if not (is_plan and roles.product):
        refuse_non_numbers(table, roles.quantities, quantities, kept)
    if roles.product:
        _note_lost_products(table, roles.product, in_timeline, kept)
    periods = timeline.periods
    if len(periods) == in_timeline.sum():
        periods = _rows(periods, kept[in_timeline])
    values, demanded = _what_counts(table, file, roles, quantities.values, kept, periods)
    lines = Lines(
        table=table,
        timeline=timeline,
        period_count=int(timeline.periods.max()) + 1,
        periods=periods,
        nodes=_rows(node_of, kept) if roles.node else node_of,
        quantities=_rows(values, kept),
        file_rows=_rows(table.lines, kept),
        products=roles.product and roles.product.select(kept),
        units=_units(roles, quantities, kept),
        node_names=roles.node and roles.node.select(kept),
    )
    _check_repeats(lines, file, roles, kept, demanded[kept])
    if lines.products and not file.products:
        checks.check_spellings(table, lines.products)
    may_hide_products = not roles.product and not file.products
    if may_hide_products and (headings := find_headings(table, quantities.values, in_timeline)):
        check_blocks(table, headings, lines.file_rows, lines.nodes, lines.periods)
    _account_for_headers(table, roles)
    # Only the account of the table is needed from here on.
    table.columns = []
    return lines


def _what_counts(
    table: LargeTable, file: DemandFile, roles: Roles, values: Floats, kept: Mask, periods: Integers
) -> tuple[Floats, Mask]:
    """The values, with zeros for reversals, and the rows that are demand."""
    is_ledger = file.sign == "negative"
    try:
        if roles.period and not roles.across and (values > 0 if is_ledger else values < 0).any():
            undone = reversed_rows(table, file, roles, values[:, 0], kept, periods[:, 0])
            values = np.where(undone[:, None], 0.0, values)
        # Returns, and a ledger's receipts, are told by their sign, whatever else marks them.
        demanded = kept & (values < 0 if is_ledger else values > 0).any(axis=1)
        check_marks(table, roles, demanded)
    except OpenQuestionsError:
        # With the wrong sign, the question would be about the wrong rows.
        check_sign(table, file, values[kept], table.lines[kept])
        raise
    return values, demanded


def _note_lost_products(table: LargeTable, products: Column, before: Mask, kept: Mask) -> None:
    if (before & ~kept).any():
        had, have = (np.bincount(products.codes, rows) > 0 for rows in (before, kept))
        if lost := [text_of(products.cells[code]) for code in np.flatnonzero(had & ~have)]:
            table.note(f"no row is left of {counted(len(lost), 'product')}: {listing(lost)}.")


def _account_for_headers(table: LargeTable, roles: Roles) -> None:
    ignored = [column for column in roles.others if column.name]
    if ignored:
        table.note(f"ignored the columns {listing([column.name for column in ignored])}.")
    if rules := [column.name for column in ignored if vocabulary.CONSTRAINT.search(column.plain)]:
        table.warn(
            f"not used, so the result may not respect them: {listing(rules)}. Give them in the "
            "table of links, or of nodes."
        )
    if factors := [column.name for column in ignored if column.words & vocabulary.FACTOR_WORDS]:
        table.warn(
            f"the quantities are not multiplied by {listing(factors)}. Export them in pieces."
        )
    header = roles.quantities[0].name
    if not roles.across and vocabulary.IN_MULTIPLES.search(header):
        table.warn(
            f"the numbers under '{header}' are not multiplied up, so the levels are in that unit "
            "too. For levels in pieces, export the quantities in pieces."
        )


def _rows(values: Any, kept: Mask) -> Any:
    return values if kept.all() else values[kept]


def _units(roles: Roles, quantities: Quantities, kept: Mask) -> list[Column | None]:
    units = [own or roles.unit for own in quantities.units]
    return [unit and unit.recoded(_rows(unit.codes, kept)) for unit in units]


def _check_repeats(lines: Lines, file: DemandFile, roles: Roles, kept: Mask, among: Mask) -> None:
    """`among` has those of the kept rows that count."""
    rows = len(lines.quantities)
    if not (lines.timeline.lacks_year or any(map(checks.may_tell_apart, roles.others))):
        return
    periods = np.broadcast_to(lines.periods[:, 0], rows)
    owners = np.broadcast_to(lines.nodes[:, 0], rows)
    if lines.products:
        owners = owners * len(lines.products.cells) + lines.products.codes
    checked = kept.copy()
    checked[kept] = among
    if among.any():
        slots = _rows(periods, among), _rows(owners, among)
        checks.check_shared_periods(lines.table, roles, checked, *slots)
    if lines.timeline.lacks_year and roles.across != "periods" and file.totals != "keep":
        counts = np.unique(owners * lines.period_count + periods, return_counts=True)[1]
        is_whole_year = lines.period_count * lines.timeline.length.number in (12, 52, 53)
        is_even = roles.across or counts.max() <= counts.min() + 1
        if is_whole_year and counts.max() > 1 and is_even:
            lines.table.ask(
                f"each {lines.timeline.length.unit} comes several times, and no column gives its "
                "year. Add the year.",
                {"The rows are all of one year": {"totals": "keep"}},
            )
