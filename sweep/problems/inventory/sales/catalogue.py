"""Every product of a sales file. One that cannot be read does not stop the others."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from engine.core.spelling import suggest
from sweep.problems.inventory.sales.demand import (
    OF_OTHER_PRODUCTS,
    Sales,
    net_sales,
    one_product,
    read_demand,
    select,
    with_own_account,
)
from sweep.problems.inventory.sales.lines import Lines, read_lines
from sweep.problems.inventory.sales.nodes import UNKNOWN
from sweep.problems.inventory.sales.options import DemandFile, NodeNames
from sweep.problems.inventory.sales.quantity_column import UnnamedQuantitiesError
from sweep.problems.inventory.sales.reversals import check_sign
from sweep.support.errors import InputError
from sweep.support.questions import OpenQuestionsError
from sweep.support.wording import counted, listing
from sweep.tables.file import text_of
from sweep.tables.reading import Change, Reading, collect_readings

# The name of the one product of a file that names none.
UNNAMED = "all"


class ProductSales(NamedTuple):
    # Each product's sales, or why they cannot be read.
    products: dict[str, Sales | InputError]
    notes: list[str]
    # The names of all that have sales, wanted or not, if a column gives them.
    sold: frozenset[str] = frozenset()


def read_catalogue(file: DemandFile, nodes: NodeNames, wanted: Collection[str]) -> ProductSales:
    """With `wanted`, only those products."""
    try:
        lines = read_lines(file, nodes, is_plan=not file.products)
    except UnnamedQuantitiesError as error:
        return _by_column(file, nodes, list(wanted) or error.names, error.reading)
    if not lines.products or file.products:
        if wanted:
            lines.table.ask(
                "it has no products to pick from.", {"Plan all of it as one": {"product": None}}
            )
        sales = net_sales(one_product(lines, file), file, nodes)
        return ProductSales({UNNAMED: replace(sales, notes=[])}, sales.notes)
    timeline = lines.timeline
    check_sign(lines.table, file, lines.quantities, lines.file_rows)
    own: list[Reading] = []
    with collect_readings():
        products = dict(_by_row(lines, file, nodes, wanted, own))
    _sum_up(lines.table.reading, own, products, nodes)
    if asking := [name for name, each in products.items() if isinstance(each, OpenQuestionsError)]:
        # An answer holds for the whole file, and may be wrong for the other products.
        doubt = f"a question is open about {listing(asking)}. To answer it for {asking[0]} alone"
        lines.table.advise(doubt, {"product": asking[0]})
    lines.table.note(
        f"{len(products):,} of the products under '{lines.products.name}', over "
        f"{lines.period_count:,} periods of {timeline.length}, from {timeline.first} to "
        f"{timeline.last}."
    )
    return ProductSales(
        products, lines.table.notes, frozenset(map(text_of, lines.products.cells)) - {""}
    )


def _sum_up(
    whole: Reading, own: list[Reading], products: dict[str, Sales | InputError], nodes: NodeNames
) -> None:
    """Add each product's account to the file's. What most products ask is the file's question."""
    asked = [each for each in products.values() if isinstance(each, OpenQuestionsError)]
    if 2 * len(asked) > len(products):
        raise asked[0]
    alike: dict[tuple[str, str], list[Change]] = {}
    for change in (change for reading in own for change in reading.changes):
        alike.setdefault((change.noun, change.reason), []).append(change)
    for (noun, reason), changes in alike.items():
        first = min((each.first_row for each in changes if each.first_row), default=None)
        in_all = f"{reason}, in {counted(len(changes), 'product')}"
        whole.changes.append(Change(sum(each.number for each in changes), noun, in_all, first))
    read = {name: each.demand for name, each in products.items() if isinstance(each, Sales)}
    by_node = sum((demand.sum(axis=0) for demand in read.values()), np.zeros(len(nodes.all)))
    if unsold := sum(int((~each.any(axis=0) & (by_node > 0)).sum()) for each in read.values()):
        pairs = counted(unsold, "pair of product and node has", "pairs of product and node have")
        whole.remarks.append(f"{pairs} no demand at all.")
    if unread := [name for name in products if name not in read]:
        whole.remarks.append(
            f"{counted(len(unread), 'product')} cannot be read: {listing(unread)}."
        )
    if read and (idle := [nodes.all[node] for node in np.flatnonzero(by_node == 0)]):
        whole.remarks.append(f"no demand of their own: {listing(idle)}.")
    whole.facts |= {
        "products": {name: float(demand.sum()) for name, demand in read.items()},
        "totals_by_node": dict(zip(nodes.all, by_node.tolist(), strict=True)),
    }


def _by_row(
    lines: Lines,
    file: DemandFile,
    nodes: NodeNames,
    wanted: Collection[str],
    accounts: list[Reading],
) -> Iterator[tuple[str, Sales | InputError]]:
    assert lines.products
    names, codes = np.unique([text_of(cell) for cell in lines.products.cells], return_inverse=True)
    product_of = codes[lines.products.codes]
    order = np.argsort(product_of, kind="stable")
    rows_of = np.split(order, np.cumsum(np.bincount(product_of, minlength=len(names)))[:-1])
    present = {str(name): rows for name, rows in zip(names, rows_of, strict=True) if len(rows)}
    for name, rows in present.items():
        lines.table.check_code_page(name, int(lines.file_rows[rows[0]]))
    for name in wanted:
        if name not in present:
            lines.table.refuse(f"there is no product '{name}'. {suggest(name, present)}")
    if wanted:
        others = ~lines.products.among(set(wanted))
        lines.table.changed(lines.file_rows[others], "row", OF_OTHER_PRODUCTS)
    for name in wanted or present:
        own = with_own_account(select(lines, present[name]))
        reading = own.table.reading
        reading.warnings, reading.changes = [], []
        accounts.append(reading)
        try:
            _refuse_faults(own, nodes)
            sales = net_sales(own, file, nodes)
        except InputError as error:
            yield name, error
        else:
            yield name, replace(sales, notes=reading.warnings)


def _refuse_faults(lines: Lines, nodes: NodeNames) -> None:
    table = lines.table
    if (faulty := np.isinf(lines.quantities).any(axis=1)).any():
        row = int(lines.file_rows[faulty.argmax()])
        table.refuse("the quantity is not a number up to 1e15. Write the bare number.", row)
    if lines.node_names and (unknown := lines.nodes[:, 0] == UNKNOWN).any():
        name = text_of(lines.node_names.cell(int(unknown.argmax())))
        row = int(lines.file_rows[unknown.argmax()])
        table.refuse(f"there is no node '{name}'. {suggest(name, nodes.all)}", row)


def _by_column(
    file: DemandFile, nodes: NodeNames, names: list[str], whole: Reading
) -> ProductSales:
    """`whole` is the account of the file, as far as it is read without naming a column."""
    products: dict[str, Sales | InputError] = {}
    with collect_readings() as own:
        for name in names:
            try:
                sales = read_demand(file.model_copy(update={"demand_column": name}), nodes)
                products[name] = replace(sales, notes=[])
            except InputError as error:
                products[name] = error
    whole.remarks.append(f"each of {len(names):,} columns is read as a product.")
    for reading in own:
        whole.roles |= reading.roles
    whole.warnings = list(dict.fromkeys(line for reading in own for line in reading.warnings))
    # Whole rows are lost to all columns alike.
    whole.changes = list(dict.fromkeys(c for each in own for c in each.changes if c.noun == "row"))
    for reading in own:
        reading.changes = [change for change in reading.changes if change.noun != "row"]
    _sum_up(whole, own, products, nodes)
    if spans := [reading.facts for reading in own if "periods" in reading.facts]:
        longest = max(spans, key=lambda facts: int(facts["periods"]))
        whole.remarks.append(
            "{periods:,} periods of {period_length}, from {first_period} to {last_period}.".format(
                **longest
            )
        )
        last = longest["last_period"]
        if early := [
            n for n, s in products.items() if isinstance(s, Sales) and s.last_period != last
        ]:
            whole.warnings.append(
                f"these end before {last}, as their last periods are blank: {listing(early)}. "
                "Write 0 where nothing was sold."
            )
    return ProductSales(products, whole.notes())
