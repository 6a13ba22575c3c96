"""A small table, row by row: its columns, and the names and numbers in them."""

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np

from engine.core.arrays import Floats
from engine.core.spelling import suggest
from sweep.support.wording import listing
from sweep.tables.file import MOST_FAULTS, FileSettings, TableFile, text_of
from sweep.tables.formats import Row, Sheet, read_sheets
from sweep.tables.header import HeaderRow, header_with, plain, word_set, words
from sweep.tables.numbers import is_blank, not_a_number, parse_number
from sweep.tables.totals import is_total
from sweep.tables.workbooks import Uncalculated

# For each role that a column can have, the headers that mean it, separated by spaces.
Vocabulary = Mapping[str, str]
# For some roles, a regular expression that other such headers match once they are made plain.
Patterns = Mapping[str, str]
# Words of a header that suggest a rule, which a plan that ignores it would break.
_CONSTRAINTS = word_set(
    "moq min minimum max maximum capacity cap limit pack packsize multiple lot batch pallet "
    "review frequency std stdev stddev deviation variability shelf expiry budget fixed setup "
    "variance cv sd yield scrap quantity qty product item sku time days weeks deliveries "
    "shortage stockout penalty backorder safety active inactive cost truck "
    "failure failures outage repair mtbf mttr shrink shrinkage"
)
# A table with such a role cannot do without it.
_DEFINING = word_set("supplier level site stage")
_UNLIMITED = ("unlimited", "no limit", "inf", "infinite", "∞")


class InputTable(TableFile):
    """The rows under a file's header, with ways to read its columns.

    Args:
        file: The file, and how to read it.
        group: Where the file's options stand in the config, for messages that suggest one.
        vocabulary: The usual headers of each column that the caller wants.
        headers: Further headers to expect, such as the names of nodes.
        sheet_option: The option that chooses among a workbook's sheets.
        patterns: What to look for where a role has none of its usual headers.
    """

    def __init__(
        self,
        file: FileSettings,
        group: str,
        vocabulary: Vocabulary,
        headers: Iterable[str] = (),
        sheet_option: str = "sheet",
        patterns: Patterns | None = None,
    ) -> None:
        self.patterns = patterns or {}
        self.vocabulary = {role: [role, *usual.split()] for role, usual in vocabulary.items()}
        expected = [header for usual in self.vocabulary.values() for header in usual]
        expected += filter(None, (getattr(file, f"{role}_column", None) for role in vocabulary))
        sheets = read_sheets(file.path, file.encoding, file.sheet)
        finder = header_with([*expected, *headers], self.patterns.values())

        def find(sheet: Sheet) -> HeaderRow | None:
            header = finder(sheet)
            cells = sheet.rows[header.position].cells if header else []
            needed = _DEFINING.intersection(vocabulary)
            if needed and "node" in vocabulary:
                needed |= {"node"}
            is_whole = all(any(self._may_head(role, cell) for cell in cells) for role in needed)
            return header and header._replace(is_whole=is_whole)

        self.file = file
        super().__init__(file, group, sheets, find, sheet_option)
        self.rows = self.body()

    def _may_head(self, role: str, cell: Any) -> bool:
        usual = [*self.vocabulary[role], getattr(self.file, f"{role}_column", None) or role]
        pattern = self.patterns.get(role, role)
        return plain(cell) in map(plain, usual) or bool(re.fullmatch(pattern, plain(cell)))

    def drop_totals(self, column: int, known: Sequence[str] = ()) -> None:
        """Drop the rows that this column labels as totals, unless `known` has such a name."""
        names = [text_of(row.cells[column]) for row in self.rows]
        totals = {name for name in names if is_total(name, names) and name not in known}
        dropped = [row.line for row, name in zip(self.rows, names, strict=True) if name in totals]
        if len(dropped) < len(self.rows):
            self.changed(dropped, "row", "dropped as a total")
            self.rows = [row for row in self.rows if text_of(row.cells[column]) not in totals]

    def note_unused(self, *used: int | None) -> None:
        """Name the columns that have no role, and warn of those that look like a rule."""
        unused = [
            name
            for index, name in enumerate(self.header)
            if name and index not in used and index not in self.reading.roles
        ]
        rules = [name for name in unused if words(name) & _CONSTRAINTS]
        if others := [name for name in unused if name not in rules]:
            self.note(f"ignored the columns {listing(others)}.")
        if rules:
            self.warn(f"not used, so the result may not respect them: {listing(rules)}.")

    def column(self, role: str, required: bool = False) -> int | None:
        """The column with this role: the one that an option names, or else a usual header."""
        option = f"{role}_column"
        named = getattr(self.file, option, None)
        if named is None:
            matches = self._headed([role]) or self._headed(self.vocabulary[role])
            matches = matches or self._matching(role)
        elif self.header.count(named) == 1:
            matches = [self.header.index(named)]
        else:
            matches = self._headed([named])
        if len(matches) > 1:
            rivals = [self.header[index] for index in matches]
            self._choose(role, rivals, f"the columns {listing(rivals)} could each be the {role}.")
        if matches:
            self.reading.roles[matches[0]] = role
            return matches[0]
        if named is not None:
            self.fault(f"no column '{named}' for {option}. {suggest(named, self.header)}")
        elif required:
            unknown = [
                name
                for place, name in enumerate(self.header)
                if name and place not in self.reading.roles
                if not any(self._may_head(other, name) for other in self.vocabulary)
            ]
            self._choose(role, unknown, f"no '{role}' column among {listing(self.header)}.", "Add")
        return None

    def _choose(self, role: str, headers: list[str], doubt: str, otherwise: str = "Keep") -> None:
        """A question if an option can name the column, and else a fault."""
        option = f"{role}_column"
        if hasattr(self.file, option) and 0 < len(headers) == len(set(headers)):
            self.ask(
                doubt,
                {f"'{name}' is the {role.replace('_', ' ')}": {option: name} for name in headers},
            )
        self.fault(f"{doubt} {otherwise} one.")

    def _headed(self, headers: Iterable[str]) -> list[int]:
        wanted = set(map(plain, headers))
        return [index for index, header in enumerate(self.header) if plain(header) in wanted]

    def _matching(self, role: str) -> list[int]:
        if role not in self.patterns:
            return []
        return [
            index
            for index, header in enumerate(self.header)
            if self.reading.roles.get(index, role) == role
            and re.fullmatch(self.patterns[role], plain(header))
        ]

    def required(self, *roles: str) -> list[int]:
        columns = [self.column(role, required=True) for role in roles]
        self.raise_faults()
        return [column for column in columns if column is not None]

    def names(self, column: int) -> list[str]:
        """A column of names, as typed."""
        names = [text_of(row.cells[column]) for row in self.rows]
        for row, name in zip(self.rows, names, strict=True):
            if not name:
                self.fault(f"'{self.header[column]}' is blank. Fill it in, or remove the row.", row)
            elif isinstance(row.cells[column], Uncalculated):
                self.fault(row.cells[column].complaint(), row)
            elif "\n" in name:
                self.fault(f"{name[:40]!r} spans lines. Check the quotes around it.", row)
            else:
                self.check_code_page(name, row)
        self.raise_faults()
        return names

    def lookup(self, column: int, known: Sequence[str], kind: str = "node") -> list[int]:
        """Where each row's name stands in `known`. It is a fault if it does not."""
        names = [text_of(row.cells[column]) for row in self.rows]
        if not all(names):
            self.names(column)
        found = self.positions(names, known)
        strangers: dict[str, Row] = {}
        for name, row in zip(names, self.rows, strict=True):
            if name not in found:
                strangers.setdefault(name, row)
        for count, (name, row) in enumerate(strangers.items()):
            hint = suggest(name, known) if count < MOST_FAULTS else ""
            self.fault(f"there is no {kind} '{name}'. {hint}", row)
        self.raise_faults()
        return [found[name] for name in names]

    def blank_unlimited(self, column: int | None) -> None:
        """In a column of limits, such a word means the same as a blank."""
        for row in self.rows:
            if column is not None and str(row.cells[column]).casefold() in _UNLIMITED:
                row.cells[column] = ""

    def as_shares(self, column: int | None, values: Floats) -> Floats:
        """Under a header with a percent sign, 95 is 0.95."""
        is_percentage = column is not None and "%" in self.header[column]
        return np.where(is_percentage & (values > 1), values / 100, values)

    def numbers(self, *columns: int) -> Floats:
        """Rows × columns of numbers, with NaN for blanks. One decimal mark holds for all."""
        cells = [row.cells[column] for row in self.rows for column in columns]
        mark = self.decimal_mark(dict.fromkeys(cells))

        @cache
        def read(cell: Any) -> float | None:
            return np.nan if is_blank(cell) else parse_number(cell, mark)

        values = [[read(row.cells[column]) for column in columns] for row in self.rows]
        for row, numbers in zip(self.rows, values, strict=True):
            if None in numbers:
                column = columns[numbers.index(None)]
                self.fault(not_a_number(row.cells[column], self.header[column], mark), row)
        self.raise_faults()
        return np.array(values, dtype=np.float64).reshape(len(self.rows), len(columns))

    def optional_numbers(self, roles: Sequence[str], limit: str = "") -> dict[str, Floats]:
        """A column of numbers for each role, all NaN if the table lacks it.

        In the column of the role `limit`, a word such as "unlimited" counts as a blank.
        """
        found = {role: at for role in roles if (at := self.column(role)) is not None}
        self.blank_unlimited(found.get(limit))
        columns = dict(zip(found, self.numbers(*found.values()).T, strict=True))
        return {role: columns.get(role, np.full(len(self.rows), np.nan)) for role in roles}
