"""Today's stock: product, node, on hand, on order. It decides the orders, and never a level."""

import re
from collections import defaultdict
from collections.abc import Mapping
from typing import Literal, NamedTuple

import numpy as np

from engine.core.arrays import Floats
from engine.problems.inventory.planning.replay import Product
from sweep.problems.headers import bulk_units
from sweep.problems.inventory.amounts import in_pieces
from sweep.problems.inventory.holding_costs import refuse_several_currencies
from sweep.problems.inventory.sales.catalogue import UNNAMED
from sweep.problems.keyed_table import Chosen, KeyedFile, KeyedTable, check_named
from sweep.problems.names import matched
from sweep.support.wording import counted, listing
from sweep.tables.header import plain, words

_VOCABULARY = {
    "on_hand": "stock inventory soh qoh instock closingstock currentstock unrestricted bestand",
    "on_order": "ordered incoming inbound intransit pipeline openorders openpo duein bestellt",
    "unit_cost": "unitprice itemcost standardcost unitvalue costprice costperunit price",
}
_AMOUNT = "(stock|inventory|qty|quantity|units|pcs|cases)*"
_PATTERNS = {
    "on_hand": f"{_AMOUNT}(onhand|instock){_AMOUNT}|(stock|inventory)(qty|quantity|units)",
    "on_order": f"{_AMOUNT}(onorder|intransit|open(po|order)s?){_AMOUNT}",
    "unit_cost": "((unit|item|standard|average|avg)(cost|price)|costperunit|price)(eur|usd|gbp)?",
}
_UNITS = {"uom", "unit", "units", "unitofmeasure", "baseunit", "stockunit"}
_WHEN = {"date", "day", "week", "month", "period", "snapshot"}
# The places of the rows, by the product and the node that they are about.
Places = dict[tuple[str, int], list[int]]


class StockFile(KeyedFile):
    node_column: str | None = None
    on_hand_column: str | None = None
    on_order_column: str | None = None
    unit_cost_column: str | None = None
    # What a product has at a node for which it has no row.
    missing: Literal["unknown", "zero"] = "unknown"


class Stock(NamedTuple):
    """One product's, by node. NaN is unknown."""

    on_hand: Floats
    on_order: Floats
    unit_cost: Floats
    remarks: list[str]


def read_stock(
    file: StockFile, chosen: Chosen, products: Mapping[str, Product], is_summed: bool
) -> tuple[dict[str, Stock], list[str]]:
    """Each product's, and the notes. With `is_summed`, the one product is the sum of all."""
    nodes = list({node: 0 for product in products.values() for node in product.network.nodes})
    table = KeyedTable(file, "stock", _VOCABULARY, _PATTERNS, chosen, nodes)
    check_named(file, [table])
    if sum(name in nodes and table.has_numbers(at) for at, name in enumerate(table.header)) > 1:
        table.refuse("it has a column for each node. Give a row for each product and node.")
    table.find_products(products)
    places = _places(table, products, nodes, is_summed)
    waits = any(product.conditions.backorders for product in products.values())
    packs = np.ones(len(table.rows))
    for (name, node), rows in places.items():
        packs[rows] = products[name].network.rules.pack_size[node]
    values = _values(table, packs if packs.all() else None, waits)
    stock, absent = {}, []
    for name, product in products.items():
        on_hand, on_order, unit_cost = np.full((3, len(product.network.nodes)), np.nan)
        remarks: list[str] = []
        stock[name] = Stock(on_hand, on_order, unit_cost, remarks)
        for node, place in enumerate(product.network.nodes):
            if not (rows := places.get((name, node), [])):
                absent.append(f"{name} at {place}")
                if file.missing == "unknown":
                    continue
            on_hand[node], on_order[node] = values[rows, :2].sum(axis=0)
            if priced := [row for row in rows if values[row, 2] >= 0]:
                held = np.fmax(values[priced, 0], 0)
                unit_cost[node] = np.average(
                    values[priced, 2], weights=held if held.any() else None
                )
            if len(rows) > 1:
                lines = listing([table.rows[row].line for row in rows])
                remarks.append(f"Its stock at {place} is the sum of the rows {lines}.")
    repeats = sorted(table.rows[row].line for rows in places.values() for row in rows[1:])
    _refuse_several_dates(table, places)
    table.changed(repeats, "row", "added to an earlier one of the same product and node")
    pairs = f"{counted(len(absent), 'pair')} of product and node ({listing(absent, 5)})"
    if absent and file.missing == "zero":
        table.note(f"no row, and so no stock, for {pairs}.")
    elif absent:
        table.warn(
            f"no row, and so no order, for {pairs}. "
            "If the file leaves out what has no stock, set stock.missing=zero."
        )
    return stock, table.notes


def _places(
    table: KeyedTable, products: Mapping[str, Product], nodes: list[str], is_summed: bool
) -> Places:
    is_one_site = all(len(product.network.nodes) == 1 for product in products.values())
    product_column = table.column("product", required=len(products) > 1)
    table.raise_faults()
    node_column = table.column("node", required=not is_one_site)
    table.raise_faults()
    keys = product_column, node_column
    # The label of a total may stand in a first column that is neither.
    for column in {0, *keys} - {None}:
        table.drop_totals(column or 0, [*products, *nodes])
    names, sites = ([""] * len(table.rows) if at is None else table.cells(at) for at in keys)
    catalogue = list(products)
    named = {name: catalogue[at] for name, at in matched(table, names, catalogue).items()}
    if product_column is None or is_summed or (catalogue == [UNNAMED] and len(set(names)) == 1):
        named = dict.fromkeys(names, catalogue[0])
    located = {name: nodes[at] for name, at in matched(table, sites, nodes).items()}
    places: Places = defaultdict(list)
    strangers: dict[str, dict[int, str]] = defaultdict(dict)
    for row, (name, site) in enumerate(zip(names, sites, strict=True)):
        own = products[named[name]].network.nodes if name in named else ()
        if not own:
            strangers["product"][table.rows[row].line] = f"'{name}'"
        elif located.get(site) in own or (is_one_site and not site):
            places[named[name], own.index(located[site]) if site else 0].append(row)
        else:
            strangers["node"][table.rows[row].line] = f"'{site}'"
    causes = [f"no {kind} {listing(dict.fromkeys(by.values()))}" for kind, by in strangers.items()]
    if not places and "node" in strangers and len(nodes) == 1 and node_column is not None:
        header = table.header[node_column]
        answer = {f"all of it is at {nodes[0]}": {"ignore_columns": header}}
        table.ask(f"no row under '{header}' names {nodes[0]}.", answer)
    if not places:
        table.refuse(f"no row fits the plan, which has {' and '.join(causes)}. Spell them alike.")
    for cause, lines in zip(causes, strangers.values(), strict=True):
        table.changed(lines, "row", f"left out, since the plan has {cause}")
    return places


def _refuse_several_dates(table: KeyedTable, places: Places) -> None:
    """Rows are added up as bins or lots, which counts on different days are not."""
    for at, header in enumerate(table.header):
        if words(header) & _WHEN and words(header) <= _WHEN | {"stock", "count", "as", "of"}:
            for rows in places.values():
                if len({table.rows[row].cells[at] for row in rows}) > 1:
                    complaint = f"this stock is given for more than one '{header}'."
                    table.refuse(f"{complaint} Keep only the latest.", table.rows[rows[-1]])


def _doubt_spare_columns(table: KeyedTable) -> None:
    for at, header in enumerate(table.header):
        if at in table.reading.roles:
            continue
        if re.fullmatch(_PATTERNS["on_order"], plain(header)):
            table.warn(f"'{header}' is not counted. Add it to the stock on order if that lacks it.")
        elif plain(header) in _UNITS and (bulk := bulk_units(" ".join(table.cells(at)))):
            table.warn(
                f"'{header}' has {listing(sorted(bulk))}, and nothing is converted. Give all stock "
                "in the demand's unit."
            )


def _values(table: KeyedTable, packs: Floats | None, customers_wait: bool) -> Floats:
    """Rows × (on hand, on order, unit cost)."""
    columns = {role: table.column(role, required=role == "on_hand") for role in _VOCABULARY}
    table.raise_faults()
    table.note_unused()
    _doubt_spare_columns(table)
    if columns["unit_cost"] is not None:
        refuse_several_currencies(table)
    on_hand, on_order, cost = table.optional_numbers(list(_VOCABULARY)).values()
    lines = np.array([row.line for row in table.rows])
    for role, amounts in ("on_hand", on_hand), ("on_order", on_order):
        if (column := columns[role]) is not None:
            amounts[:] = np.sign(amounts) * in_pieces(table, column, abs(amounts), packs)
    if columns["on_order"] is None:
        table.warn("no column gives the stock on order, so none is counted. Head one 'on order'.")
        on_order = np.zeros(len(lines))
    owed = "taken as owed to customers" if customers_wait else "taken as 0"
    for cases, noun, rule in (
        (np.isnan(on_hand), "blank", "the stock on hand is unknown, so there is no order"),
        (on_hand < 0, "negative value", f"the stock on hand is {owed}"),
        (np.isnan(on_order), "blank", "the stock on order is taken as 0"),
        (on_order < 0, "negative value", "the stock on order is taken as 0"),
        (cost < 0, "negative value", "the unit cost is taken as unknown"),
    ):
        table.changed(lines[cases], noun, rule)
    on_hand = on_hand if customers_wait else np.maximum(on_hand, 0)
    return np.column_stack([on_hand, np.fmax(on_order, 0), cost])
