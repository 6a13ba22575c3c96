"""Tables with a column of products. A row without a product is a general one."""

import copy
from collections.abc import Callable

from sweep.tables.file import text_of
from sweep.tables.formats import Row
from sweep.tables.table import InputTable


class ProductTable:
    def __init__(self, table: InputTable) -> None:
        self.table = table
        column = table.column("product")
        (self._node,) = table.required("node")
        self._rows: dict[str, list[Row]] = {}
        for row in table.rows:
            name = "" if column is None else text_of(row.cells[column])
            self._rows.setdefault(name, []).append(row)
        self._general = self._rows.pop("", [])

    @property
    def products(self) -> list[str]:
        return list(self._rows)

    def has_own(self, product: str) -> bool:
        return product in self._rows

    def replacing(self, product: str) -> InputTable | None:
        """A product's rows for a node take the place of all general rows for that node."""
        own = self._rows.get(product, [])
        nodes = {self._node_of(row) for row in own}
        return self._with([row for row in self._general if self._node_of(row) not in nodes] + own)

    def overlaying(self, product: str, is_wanted: Callable[[str], bool]) -> InputTable | None:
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

    def _with(self, rows: list[Row]) -> InputTable | None:
        """Reading a table changes its cells and its account, so each product gets a copy."""
        table = copy.copy(self.table)
        table.reading = table.reading.copy()
        table.reading.roles = self.table.reading.roles
        table.rows = [Row(row.line, list(row.cells)) for row in rows]
        return table if rows else None
