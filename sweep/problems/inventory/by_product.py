"""Tables with a column of products. A row without a product is a general one."""

import copy
from collections.abc import Callable, Collection, Sequence

from sweep.problems.keyed_table import KeyedTable
from sweep.problems.names import lookalikes, note_respelt
from sweep.tables.file import text_of
from sweep.tables.formats import Row
from sweep.tables.totals import is_total


class ProductTable:
    def __init__(self, table: KeyedTable) -> None:
        (self._node,) = table.required("node")
        self.table = table
        self._group()

    def _group(self) -> None:
        column = self.table.column("product")
        self._rows: dict[str, list[Row]] = {}
        for row in self.table.rows:
            name = "" if column is None else text_of(row.cells[column])
            self._rows.setdefault(name, []).append(row)
        self._general = self._rows.pop("", [])

    def find_products(self, products: Collection[str]) -> None:
        """Once the products that have sales are known."""
        self.table.find_products(products)
        self._group()
        # A spreadsheet drops the zeros of 007.
        respelt, column = {}, self.table.column("product")
        for name, (meant, *others) in lookalikes(self._rows, products).items():
            taken = set(map(self._node_of, self._rows.get(meant, [])))
            if not others and taken.isdisjoint(map(self._node_of, self._rows[name])):
                assert column is not None
                for row in self._rows.pop(name):
                    row.cells[column] = respelt[name] = meant
                    self._rows.setdefault(meant, []).append(row)
        note_respelt(self.table, respelt)

    def check_nodes(self, nodes: Sequence[str]) -> None:
        """For a table with a row for each node. A fault in the general rows is everyone's."""
        self.table.respell(self._node, nodes)
        rows = [row for row in self._general if not is_total(self._node_of(row) or "total")]
        if general := self._with(rows):
            general.refuse_repeats(map(self._node_of, rows), "this node")
            general.raise_faults()

    def mixes_products(self) -> bool:
        """Whether any node has rows of several products."""
        groups = [set(map(self._node_of, rows)) for rows in (self._general, *self._rows.values())]
        return sum(map(len, groups)) > len(set().union(*groups))

    @property
    def products(self) -> list[str]:
        return list(self._rows)

    def has_own(self, product: str) -> bool:
        return product in self._rows

    def replacing(self, product: str) -> KeyedTable | None:
        """A product's rows for a node take the place of all general rows for that node."""
        own = self._rows.get(product, [])
        nodes = {self._node_of(row) for row in own}
        return self._with([row for row in self._general if self._node_of(row) not in nodes] + own)

    def overlaying(self, product: str, is_wanted: Callable[[str], bool]) -> KeyedTable | None:
        """A product's cells take the place of the general ones, where they are not blank."""
        general = {self._node_of(row): row for row in self._general}
        rows = []
        for row in self._rows.get(product, []):
            below = general.pop(self._node_of(row), row).cells
            pairs = zip(row.cells, below, strict=False)
            rows.append(Row(row.line, [other if cell == "" else cell for cell, other in pairs]))
        others = (row for row in self._general if self._node_of(row) in general)
        return self._with([row for row in others if is_wanted(self._node_of(row))] + rows)

    def _node_of(self, row: Row) -> str:
        return text_of(row.cells[self._node])

    def _with(self, rows: list[Row]) -> KeyedTable | None:
        """Reading a table changes its cells and its account, so each product gets a copy."""
        table = copy.copy(self.table)
        table.reading = table.reading.copy()
        table.reading.roles = self.table.reading.roles
        table.rows = [Row(row.line, list(row.cells)) for row in rows]
        return table if rows else None
