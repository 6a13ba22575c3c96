"""A table in a user's file: its columns, and the names and numbers in them."""

import re
import unicodedata
from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np

from engine.core.arrays import Floats
from engine.core.settings import Settings
from engine.core.spelling import suggest
from sweep.core.errors import InputError
from sweep.core.wording import listing
from sweep.tables.formats import Row, Sheet, read_sheets
from sweep.tables.header import is_comment, likeliest_headers, plain
from sweep.tables.numbers import Mark, evidence, is_blank, parse_number

# For each role that a column can have, the headers that mean it, separated by spaces.
Vocabulary = Mapping[str, str]
_MOST_FAULTS = 10


class FileSettings(Settings):
    """A file, and what cannot always be told from its contents."""

    path: str
    encoding: str | None = None
    decimal: Mark | None = None
    sheet: str | None = None


class InputTable:
    """The rows under a file's header, with ways to read its columns and to report its faults.

    Args:
        file: The file, and how to read it.
        group: Where the file's options stand in the config, for messages that suggest one.
        vocabulary: The usual headers of each column that the caller wants.
        headers: Further headers to expect, such as the names of nodes.
        sheet_option: The option that chooses among a workbook's sheets.
    """

    def __init__(
        self,
        file: FileSettings,
        group: str,
        vocabulary: Vocabulary,
        headers: Iterable[str] = (),
        sheet_option: str = "sheet",
    ) -> None:
        self.file, self.group = file, group
        self.vocabulary = {role: [role, *words.split()] for role, words in vocabulary.items()}
        self.notes: list[str] = []
        self._faults: list[str] = []
        named = [getattr(file, f"{role}_column", None) for role in vocabulary]
        words = [word for words in self.vocabulary.values() for word in words]
        self._sheet, top = self._find_header([*words, *filter(None, named), *headers], sheet_option)
        is_workbook = self._sheet.name and not self._sheet.delimiter
        self._place = f"{file.path}, sheet {self._sheet.name}" if is_workbook else file.path
        first = self._sheet.rows[top]
        self.header = [self.text(cell) for cell in first.cells]
        self.rows = [
            row
            for row in self._sheet.rows[top + 1 :]
            if row.cells != first.cells
            and not is_comment(row)
            and any(cell != "" for cell in row.cells[: len(self.header)])
        ]
        if not self.rows:
            raise InputError(f"{file.path} has no rows under its header. Add the data.")
        if pages := self._sheet.decoded.code_pages:
            self.note(f"not UTF-8, so read as {pages[0]}. If that is wrong, set {group}.encoding.")
        for row in self.rows:
            # In a workbook it is a remark in the margin. In a CSV, the values may have shifted.
            if len(row.cells) > len(self.header) and self._sheet.delimiter:
                self.fault(
                    f"{len(row.cells)} cells under {len(self.header)} headers. Name every column, "
                    "and quote any value that contains the separator.",
                    row,
                )
            row.cells.extend([""] * (len(self.header) - len(row.cells)))
        self.raise_faults()

    def _find_header(self, expected: list[Any], sheet_option: str) -> tuple[Sheet, int]:
        sheets = read_sheets(self.file.path, self.file.encoding, self.file.sheet)
        found = likeliest_headers(sheets, expected)
        if not found:
            raise InputError(f"{self.file.path} is empty. It needs a header row and data.")
        if len(found) > 1:
            raise InputError(
                f"{self.file.path}: the data may be on any of the sheets "
                f"{listing([sheet.name for sheet, _ in found])}. "
                f"Keep one, or choose with {self.group}.{sheet_option}."
            )
        return found[0]

    def note(self, message: str) -> None:
        self.notes.append(f"{self._place}: {message}")

    def note_unused(self, *used: int | None) -> None:
        if unused := [name for at, name in enumerate(self.header) if name and at not in used]:
            self.note(f"ignored the columns {listing(unused)}.")

    def refuse_repeats(self, keys: Iterable[Hashable], what: str) -> None:
        seen: dict[Hashable, Row] = {}
        for row, key in zip(self.rows, keys, strict=True):
            if (first := seen.setdefault(key, row)) is not row:
                self.fault(f"{what} repeats row {first.line}. Keep one of the two.", row)

    def fault(self, message: str, row: Row | None = None) -> None:
        """Remember what is wrong, so that the user hears of all faults at once."""
        self._faults.append(f"{self._place}{f', row {row.line}' if row else ''}: {message}")

    def raise_faults(self) -> None:
        if self._faults:
            more = len(self._faults) - _MOST_FAULTS
            ending = [f"... and {more:,} more."] if more > 0 else []
            raise InputError("\n".join(self._faults[:_MOST_FAULTS] + ending))

    def column(self, role: str, required: bool = False) -> int | None:
        """The column with this role: the one that an option names, or else a usual header."""
        option = f"{role}_column"
        remedy = f", or set {self.group}.{option}" if hasattr(self.file, option) else ""
        named = getattr(self.file, option, None)
        headers = [plain(header) for header in self.header]
        if named is not None and self.header.count(named) == 1:
            return self.header.index(named)
        for words in [[named]] if named is not None else [[role], self.vocabulary[role]]:
            wanted = set(map(plain, words))
            matches = [index for index, header in enumerate(headers) if header in wanted]
            if len(matches) > 1:
                rivals = listing([self.header[index] for index in matches])
                self.fault(f"the columns {rivals} could each be the {role}. Keep one{remedy}.")
            if matches:
                return matches[0]
        if named is not None:
            self.fault(f"no column '{named}' for {option}. {suggest(named, self.header)}")
        elif required:
            self.fault(f"no '{role}' column among {listing(self.header)}. Add one{remedy}.")
        return None

    def required(self, *roles: str) -> list[int]:
        columns = [self.column(role, required=True) for role in roles]
        self.raise_faults()
        return [column for column in columns if column is not None]

    @staticmethod
    def text(cell: Any) -> str:
        whole = isinstance(cell, float) and cell.is_integer()
        return unicodedata.normalize("NFC", str(int(cell) if whole else cell))

    def names(self, column: int) -> list[str]:
        """A column of names, as typed."""
        names = [self.text(row.cells[column]) for row in self.rows]
        for row, name in zip(self.rows, names, strict=True):
            if not name:
                self.fault(f"'{self.header[column]}' is blank. Fill it in, or remove the row.", row)
            elif "\n" in name:
                self.fault(f"{name[:40]!r} spans lines. Check the quotes around it.", row)
            elif self._sheet.decoded.is_doubtful(name):
                readings = self._sheet.decoded.readings(name)
                choices = " or ".join(f"{page} for '{text}'" for text, page in readings.items())
                self.fault(
                    f"not UTF-8. Save it so, or set {self.group}.encoding, say to {choices}.", row
                )
                break
        self.raise_faults()
        return names

    def positions(self, names: Sequence[str], known: Sequence[str]) -> dict[str, int]:
        """Where each name stands in `known`, if it does: as typed, or but for case and spacing."""
        exact = {name: index for index, name in enumerate(known)}
        loose: dict[str, list[int]] = {}
        for name, index in exact.items():
            loose.setdefault(_loosely(name), []).append(index)
        found = {}
        for name in dict.fromkeys(names):
            spellings = [name, *self._sheet.decoded.readings(name)]
            matches = [exact[text] for text in spellings if text in exact] or [
                index for text in spellings for index in loose.get(_loosely(text), [])
            ]
            if len(set(matches)) == 1:
                found[name] = matches[0]
        return found

    def lookup(self, column: int, known: Sequence[str], kind: str = "node") -> list[int]:
        """Where each row's name stands in `known`. It is a fault if it does not."""
        names = [self.text(row.cells[column]) for row in self.rows]
        found = self.positions(names, known)
        strangers: dict[str, Row] = {}
        for name, row in zip(names, self.rows, strict=True):
            if name not in found:
                strangers.setdefault(name, row)
        for count, (name, row) in enumerate(strangers.items()):
            hint = suggest(name, known) if count < _MOST_FAULTS else ""
            self.fault(f"there is no {kind} '{name}'. {hint}", row)
        self.raise_faults()
        return [found[name] for name in names]

    def numbers(self, *columns: int) -> Floats:
        """Rows × columns of numbers, with NaN for blanks. One decimal mark holds for all."""
        mark = self._decimal_mark(columns)

        @cache
        def read(cell: Any) -> float | None:
            return np.nan if is_blank(cell) else parse_number(cell, mark)

        values = [[read(row.cells[column]) for column in columns] for row in self.rows]
        for row, numbers in zip(self.rows, values, strict=True):
            if None in numbers:
                column = columns[numbers.index(None)]
                self.fault(
                    f"'{row.cells[column]}' under '{self.header[column]}' is not a number up to "
                    f"1e15 with a decimal {mark}. Write the bare number.",
                    row,
                )
        self.raise_faults()
        return np.array(values, dtype=np.float64).reshape(len(self.rows), len(columns))

    def optional_numbers(self, roles: Sequence[str]) -> dict[str, Floats]:
        """A column of numbers for each role, all NaN if the table lacks it."""
        found = {role: at for role in roles if (at := self.column(role)) is not None}
        columns = dict(zip(found, self.numbers(*found.values()).T, strict=True))
        return {role: columns.get(role, np.full(len(self.rows), np.nan)) for role in roles}

    def _decimal_mark(self, columns: Sequence[int]) -> Mark:
        if self.file.decimal:
            return self.file.decimal
        examples = evidence(row.cells[column] for row in self.rows for column in columns)
        doubtful = examples.pop(None, None)
        if doubtful and not examples and self._sheet.delimiter == ",":
            if "," in doubtful:
                self.note(f"the comma in '{doubtful}' is read as a thousands separator.")
        elif len(examples) > 1 or (doubtful and not examples):
            cells = list(examples.values()) or [str(doubtful)]
            row = next(row for row in self.rows if cells[-1] in row.cells)
            self.fault(
                f"the decimal mark is unclear from {' and '.join(map(repr, cells))}. "
                f"Use one mark throughout, and set {self.group}.decimal to point or comma.",
                row,
            )
            self.raise_faults()
        return "comma" if "comma" in examples else "point"


def _loosely(name: str) -> str:
    # The apostrophe is what keeps a name from being a formula in a spreadsheet.
    return re.sub(r"[\s_]+", "", name.removeprefix("'")).casefold()
