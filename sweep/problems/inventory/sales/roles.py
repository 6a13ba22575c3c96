"""Gives each column of a sales table a role, from its header and its contents together."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from sweep.problems.inventory.sales import vocabulary
from sweep.problems.inventory.sales.choices import (
    ask_which,
    column_answers,
    find_column,
    find_columns,
    handle,
)
from sweep.problems.inventory.sales.header import period_headers
from sweep.problems.inventory.sales.options import DemandFile, NodeNames
from sweep.problems.inventory.sales.period_column import choose_period, is_year
from sweep.problems.inventory.sales.quantity_column import choose_quantity, holds_numbers, is_money
from sweep.problems.inventory.sales.row_numbers import is_index, numbers_the_rows
from sweep.problems.key_columns import KEY_WORDS, NAMED, key_rank
from sweep.problems.names import lookalikes
from sweep.support.wording import listing
from sweep.tables.column import Column, Encoded, combine
from sweep.tables.file import text_of
from sweep.tables.large_table import LargeTable
from sweep.tables.period_labels import Label, any_period
from sweep.tables.totals import is_total


@dataclass
class Roles:
    # What the headers of the quantity columns are, if they are anything.
    across: Literal["nodes", "periods"] | None = None
    quantities: list[Column] = field(default_factory=list)
    # Several, where the year stands apart. Only the year, where the periods run across.
    period: list[Column] = field(default_factory=list)
    node: Column | None = None
    product: Column | None = None
    unit: Column | None = None
    # Those without a role that the user has not set aside.
    others: list[Column] = field(default_factory=list)
    ignored: list[Column] = field(default_factory=list)
    row_numbers: list[Column] = field(default_factory=list)


class RoleFinder:
    """Takes what the options name, then what the contents show, and then what headers suggest."""

    def __init__(self, table: LargeTable, file: DemandFile, nodes: NodeNames) -> None:
        self.table, self.file, self.nodes = table, file, nodes
        ignored = find_columns(table, file.ignore_columns, "ignore_columns")
        self.roles = Roles(ignored=ignored)
        self.free = [c for c in table.columns if c not in ignored and (c.name or c.sample)]

    def find(self, is_plan: bool) -> Roles:
        self._take_named()
        self._take_quantities_across()
        self._take_row_numbers()
        roles = self.roles
        if roles.across != "nodes" and not roles.node and not self.file.node:
            roles.node = self._take(self._node_column())
        if roles.across != "periods" and not roles.period:
            roles.period = choose_period(self.table, self.free) or self._unnamed_period()
        elif roles.across == "periods" and self._headers_lack_years():
            roles.period = [column for column in self.free if is_year(column)][:1]
        self._take(*roles.period)
        roles.product = roles.product or self._take(self._product_column())
        roles.unit = roles.unit or self._take(self._unit_column())
        if not roles.quantities:
            roles.quantities = [
                choose_quantity(self.table, self.free, bool(roles.product), is_plan)
            ]
            self._take(*roles.quantities)
        roles.others = self.free
        self._record()
        self._check_complete()
        return roles

    def _take(self, *columns: Column | None) -> Column | None:
        self.free = [column for column in self.free if column not in columns]
        return columns[0] if columns else None

    def _take_named(self) -> None:
        table, file, roles = self.table, self.file, self.roles
        roles.period = find_columns(table, file.period_column, "period_column")
        if file.demand_column:
            roles.quantities = [find_column(table, file.demand_column, "demand_column")]
        elif file.product in table.header and not file.product_column:
            # A table may have a column for each product.
            roles.quantities = [find_column(table, str(file.product), "product")]
            table.reading.facts["product"] = file.product
        for role in ("node", "product", "unit"):
            if name := getattr(file, f"{role}_column"):
                setattr(roles, role, find_column(table, name, f"{role}_column"))
        self._take(*roles.period, *roles.quantities, roles.node, roles.product, roles.unit)

    def _take_quantities_across(self) -> None:
        roles = self.roles
        if roles.quantities:
            return
        names = [column.name for column in self.free]
        known = self._known(names)
        header = self.table.sheet.rows[self.table.top].cells
        places = period_headers([header[column.positions[0]] for column in self.free])
        if known and not roles.node and not self.file.node and not self._are_periods(places, known):
            roles.across, roles.quantities = "nodes", [c for c in self.free if c.name in known]
        elif places and not roles.period:
            roles.across, roles.quantities = "periods", [self.free[place] for place in places]
        self._take(*roles.quantities)

    def _take_row_numbers(self) -> None:
        roles, rows = self.roles, len(self.table.lines)
        are_across = roles.across == "periods"
        # A bare corner, with nothing else beside the periods, may head nodes that are numbered.
        is_corner = are_across and len(self.free) == 1 and not self.free[0].name
        if is_corner and self._share_of_nodes(self.free[0]) == 1:
            return
        roles.row_numbers = [c for c in self.free if numbers_the_rows(c, rows, are_across)]
        self._take(*roles.row_numbers)

    def _headers_lack_years(self) -> bool:
        first = any_period(self.roles.quantities[0].name)
        return isinstance(first, Label) and first.year is None and first.number < 367

    def _are_periods(self, places: list[int], known: dict[str, int]) -> bool:
        """Nodes named 1 to 3 are among the weeks 1 to 52, but then a column lists the nodes."""
        return len(places) > len(known) and any(self._share_of_nodes(c) > 0.5 for c in self.free)

    def _known(self, names: list[str]) -> dict[str, int]:
        found = self.table.positions(names, self.nodes.all)
        unnamed = set(self.nodes.all) - {self.nodes.all[place] for place in found.values()}
        # A column of small numbers would resemble nodes such as 01 by chance.
        near = lookalikes((n for n in names if n not in found and not n.isdecimal()), unnamed)
        return found | {n: self.nodes.all.index(to[0]) for n, to in near.items() if len(to) == 1}

    def _share_of_nodes(self, column: Column) -> float:
        names = [text_of(cell) for cell in column.sample]
        names = [name for name in names if not is_total(name)]
        return len(self._known(names)) / max(len(names), 1)

    def _node_column(self) -> Column | None:
        named = [column for column in self.free if key_rank(column.name, "node") and column.sample]
        shares = {column: self._share_of_nodes(column) for column in self.free}
        # Small numbers, such as months and quantities, match numbered nodes by chance.
        matching = [c for c in named if shares[c]] or [
            column for column in self.free if shares[column] and not holds_numbers(column)
        ]
        if not matching:
            unnamed = [c for c in self.free if shares[c] == 1 and self.roles.across == "periods"]
            named = [c for c in named if key_rank(c.name, "node") >= NAMED or not holds_numbers(c)]
            return next(iter(named + unnamed), None)
        best = [c for c in matching if shares[c] == max(shares[each] for each in matching)]
        differing = [column for column in best[1:] if not column.is_copy_of(best[0])]
        if differing:
            ask_which(self.table, "node", "node_column", list(map(handle, [best[0], *differing])))
        return self._split_off_periods(best[0])

    def _split_off_periods(self, column: Column) -> Column:
        """A compact pivot table lists nodes and periods in one column, the one under the other."""
        known = self.table.positions(map(text_of, column.sample), self.nodes.all)
        others = [c for c in column.sample if text_of(c) not in known and not is_total(text_of(c))]
        if self.roles.across or self.roles.period or not others or not all(map(_is_period, others)):
            return column
        if choose_period(self.table, [other for other in self.free if other is not column]):
            return column
        nodes = [cell if not _is_period(cell) else "" for cell in column.cells]
        periods = [cell if _is_period(cell) else "" for cell in column.cells]
        self.roles.period = [Column(column.name, Encoded(periods, column.codes), column.positions)]
        self._take(column)
        return Column(column.name, Encoded(nodes, column.codes), column.positions)

    def _unnamed_period(self) -> list[Column]:
        """A wide table's first column is its period, whatever it is called."""
        first = next((c for c in self.table.columns if c not in self.roles.row_numbers), None)
        is_free = first in self.free and self.roles.across == "nodes"
        named = [c for c in self.free if c.plain in vocabulary.PERIOD]
        if named or not first or not is_free:
            return named[:1]
        is_product = first.words & KEY_WORDS["product"]
        return [first] if first.share(any_period) >= 0.5 and not is_product else []

    def _product_column(self) -> Column | None:
        named = [
            column for column in self.free if key_rank(column.name, "product") and column.sample
        ]
        named = named or list(filter(self._stands_for_products, self.free))
        if len(named) < 2:
            return named[0] if named else None
        # Of a product's code and its name, the one that has the user's product; else the finer.
        wanted = self.file.product or ""
        having = [column for column in named if wanted in map(text_of, column.cells)]
        return max(having or named, key=lambda column: len(column.cells))

    def _stands_for_products(self, column: Column) -> bool:
        """Such as "Description" or "Product line", but not "Store description" or free text."""
        known = vocabulary.NEAR_PRODUCT_WORDS | KEY_WORDS["product"]
        is_named = column.words & known and column.words <= known | vocabulary.PRODUCT_DETAIL_WORDS
        if not is_named or column.words & vocabulary.KIND_WORDS or holds_numbers(column):
            return False
        node = self.roles.node
        if node and len(combine([node, column]).cells) == len(node.cells):
            return False
        return "" not in column.cells and 2 * len(column.cells) <= len(column.codes)

    def _unit_column(self) -> Column | None:
        for column in self.free:
            is_named = column.plain in vocabulary.UNIT or "uom" in column.words
            has_units = (
                column.share(lambda cell: str(cell).casefold() in vocabulary.UNIT_NAMES) == 1
            )
            if (is_named or has_units) and column.sample and not holds_numbers(column):
                return column
        return None

    def _record(self) -> None:
        roles, by_position = self.roles, self.table.reading.roles
        assigned: list[tuple[str, Sequence[Column | None]]] = [
            ("money", [column for column in roles.others if is_money(column)]),
            ("row number", roles.row_numbers),
            ("quantity", roles.quantities),
            ("period", roles.period),
            ("node", [roles.node]),
            ("product", [roles.product]),
            ("unit", [roles.unit]),
        ]
        for role, columns in assigned:
            for column in filter(None, columns):
                by_position.update(dict.fromkeys(column.positions, role))

    def _check_complete(self) -> None:
        roles, headers = self.roles, listing(self.table.header)
        rows_are_periods = roles.across == "nodes" and not roles.product
        if not roles.period and roles.across != "periods" and not rows_are_periods:
            doubt = f"no 'period' column among {headers}."
            columns = [c for c in self.free + roles.row_numbers if not is_index(c)]
            if names := [column.name for column in columns if column.share(any_period) == 1]:
                self.table.ask(doubt, column_answers(self.table, "period", "period_column", names))
            self.table.refuse(f"{doubt} Add one.")
        has_nodes = roles.node or roles.across == "nodes" or self.file.node
        if not has_nodes and len(self.nodes.shops) != 1:
            names = [
                handle(c) for c in self.free + roles.row_numbers if self._share_of_nodes(c) == 1
            ]
            shops = (self.nodes.shops or self.nodes.all)[:3]
            self.table.ask(
                f"no column among {headers} names a node of the network. Whose sales are these?",
                {
                    **column_answers(self.table, "node", "node_column", names),
                    **{f"All of it is sold at {shop}": {"node": shop} for shop in shops},
                },
            )


def _is_period(cell: Any) -> bool:
    return cell != "" and any_period(cell) is not None and not text_of(cell).isdecimal()
