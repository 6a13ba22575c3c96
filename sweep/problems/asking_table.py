"""A small table that asks which column is meant, where its headers leave that open."""

import re
from collections.abc import Iterable

from sweep.support.wording import listing
from sweep.tables.file import text_of
from sweep.tables.formats import Row
from sweep.tables.header import plain
from sweep.tables.table import InputTable

_COUNTER = re.compile(r"(row|line|serial|seq|sr|s)?(no|nr|num|number|id|index)?|unnamed0")


def plain_headers(names: str | None) -> list[str]:
    """Several are joined by +, but a header may have a + of its own."""
    return [plain(name) for name in [names, *names.split("+")]] if names else []


class AskingTable(InputTable):
    def body(self) -> list[Row]:
        rows = super().body()
        empty = {row.line for row in rows if all(cell in ("", "-", "\u2013") for cell in row.cells)}
        if len(empty) == len(rows):
            return rows
        self.changed(sorted(empty), "row", "dropped, as it has only dashes")
        return [row for row in rows if row.line not in empty]

    def column(self, role: str, required: bool = False) -> int | None:
        if getattr(self.file, f"{role}_column", None) is not None:
            return super().column(role)
        matches = self._candidates(role)
        if len(matches) > 1:
            rivals = [self.header[at] for at in matches]
            self._choose(role, rivals, f"the columns {listing(rivals)} could each be the {role}.")
        if matches:
            self.reading.roles[matches[0]] = role
        elif required:
            self._lack(role)
        return next(iter(matches), None)

    def cells(self, column: int) -> list[str]:
        return [text_of(row.cells[column]) for row in self.rows]

    def has_numbers(self, column: int) -> bool:
        """Perhaps with units."""
        return all(re.match(r"\W*(\d|$)", cell) for cell in self.cells(column))

    def numbers_rows(self, column: int) -> bool:
        """Whether it counts 1, 2, 3, in the first place or under a header such as "No"."""
        if column and not _COUNTER.fullmatch(plain(self.header[column])):
            return False
        cells = [re.sub(r"\.0?$", "", cell) for cell in self.cells(column)]
        return any(cells == [str(n + start) for n in range(len(cells))] for start in (0, 1))

    def spare(self, role: str) -> list[int]:
        """The columns that have no other role."""
        taken = {at for at, other in self.reading.roles.items() if other != role}
        for other in self.vocabulary.keys() - {role}:
            named = getattr(self.file, f"{other}_column", None)
            taken.update(self._headed([named]) if named else self._meaning(other))
        return [at for at in self._headed(self.header) if at not in taken]

    def is_empty(self, column: int) -> bool:
        return all(row.cells[column] == "" for row in self.rows)

    def _candidates(self, role: str) -> list[int]:
        return self._meaning(role)

    def _meaning(self, role: str) -> list[int]:
        return self._headed([role]) or self._headed(self.vocabulary[role]) or self._matching(role)

    def _headed(self, headers: Iterable[str]) -> list[int]:
        return self._heeded(super()._headed(headers))

    def _matching(self, role: str) -> list[int]:
        return self._heeded(super()._matching(role))

    def _heeded(self, columns: list[int]) -> list[int]:
        ignored = plain_headers(getattr(self.file, "ignore_columns", None))
        return [at for at in columns if plain(self.header[at]) not in ignored]

    def _lack(self, role: str) -> None:
        are_names = role in ("supplier", "node", "product")
        fitting = [
            at
            for at in self.spare(role)
            if self.header[at]
            and not (self.is_empty(at) or self.numbers_rows(at))
            and (are_names or self.has_numbers(at))
        ]
        names = [at for at in fitting if are_names and not self.has_numbers(at)]
        headers = [self.header[at] for at in names or fitting]
        self._choose(role, headers, f"no '{role}' column among {listing(self.header)}.", "Add")

    def _choose(self, role: str, headers: list[str], doubt: str, otherwise: str = "Keep") -> None:
        """Where no option names the column, one can still set its rivals aside."""
        can_ignore = hasattr(self.file, "ignore_columns") and otherwise == "Keep"
        are_distinct = len(set(map(plain, headers))) == len(headers)
        if can_ignore and are_distinct and not hasattr(self.file, f"{role}_column"):
            answers = {
                f"'{name}' is the {role}": self._adding(
                    "ignore_columns", sorted({*headers} - {name})
                )
                for name in headers
            }
            self.ask(doubt, answers)
        super()._choose(role, headers, doubt, otherwise)

    def _adding(self, option: str, names: list[str]) -> dict[str, str]:
        return {option: "+".join(filter(None, [getattr(self.file, option), *names]))}
