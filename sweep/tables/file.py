"""What all readers of a table share: where its header is, its faults, and the account of it."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Sequence
from typing import Any, NoReturn

from sweep.support.errors import InputError
from sweep.support.wording import listing
from sweep.tables import unit_row
from sweep.tables.durations import unit_in_header, unit_named
from sweep.tables.formats import Row, Sheet
from sweep.tables.header import HeaderFinder, is_comment
from sweep.tables.locating import choose_sheet, header_position
from sweep.tables.numbers import Mark, currencies, evidence, is_number, parse_number
from sweep.tables.options import Answers, FileSettings, Options, SheetlessFile, question, setting
from sweep.tables.reading import Change, Reading, announce

__all__ = ["MOST_FAULTS", "Answers", "FileSettings", "SheetlessFile", "TableFile", "text_of"]

MOST_FAULTS = 10


def text_of(cell: Any) -> str:
    """A cell as a name. A workbook's 7.0 is 7."""
    is_whole = isinstance(cell, float) and cell.is_integer()
    return unicodedata.normalize("NFC", str(int(cell) if is_whole else cell))


class TableFile:
    """One sheet of a user's file, with its header.

    Args:
        file: The file, and how to read it.
        group: Where the file's options stand in the config, for messages that suggest one.
        sheets: The sheets that the table may be on.
        find_header: Finds a sheet's likeliest header.
        sheet_option: The option that chooses among a workbook's sheets.
    """

    # Units that a row of units need not add to a header.
    unsaid_units = unit_row.PIECES

    def __init__(
        self,
        file: FileSettings,
        group: str,
        sheets: Sequence[Sheet],
        find_header: HeaderFinder,
        sheet_option: str = "sheet",
    ) -> None:
        self.file, self.group = file, group
        self._faults: list[str] = []
        self.sheet, likeliest = choose_sheet(file, group, sheets, find_header, sheet_option)
        self.top = header_position(file, group, self.sheet, likeliest)
        header_row = self.sheet.rows[self.top]
        self.header = [text_of(cell) for cell in header_row.cells]
        self.reading = Reading(
            path=file.path,
            format=self.sheet.format,
            encoding=self.sheet.decoded.encoding,
            sheet=self.sheet.name if self.sheet.format == "xlsx" else None,
            header_row=header_row.line,
            header=self.header,
        )
        announce(self.reading)
        # By position, where a row under the header gives them; and the headers without them.
        self.units: dict[int, str] = {}
        self._bare: dict[str, str] = {}
        self.unit_line: int | None = None
        self.take_units(self.sheet.rows[self.top + 1 : self.top + 1 + unit_row.ROWS_SEEN])
        others = [each.name for each in sheets if each is not self.sheet and each.rows]
        if others and self.sheet.format == "xlsx" and not isinstance(file, SheetlessFile):
            self.note(f"chosen for this table over the sheets {listing(others)}.")
        self.reading.warnings += self.sheet.warnings
        if pages := self.sheet.decoded.code_pages:
            self.note(f"not UTF-8, so read as {pages[0]}. If that is wrong, set {group}.encoding.")

    def take_units(self, rows: Sequence[Row]) -> None:
        """If the first of the rows under the header gives units, they join the headers."""
        if (units := unit_row.units_in(self.header, rows)) is None:
            return
        self.unit_line = rows[0].line
        self.changed([rows[0].line], "row", "read as the units of its columns")
        for place, unit in units.items():
            bare, named = (
                self.header[place],
                unit_row.with_unit(self.header[place], unit, self.unsaid_units),
            )
            self.header[place], self._bare[named], self.units[place] = named, bare, unit
            if not unit_row.is_known(unit):
                self.warn(f"'{unit}' under '{bare}' is an unusual unit. Check how it is read.")
            elif len({unit_in_header(bare), unit_named(unit)} - {None, "period"}) > 1:
                self.refuse(f"'{bare}' has the unit '{unit}'. Make the two agree.", rows[0])

    def body(self) -> list[Row]:
        """The rows under the header, each at least as wide as it."""
        header, width = self.sheet.rows[self.top], len(self.header)
        rows, passed_over = [], []
        for row in self.sheet.rows[self.top + 1 + bool(self.unit_line) :]:
            is_data = any(cell != "" for cell in row.cells[:width])
            if not is_data or row.cells == header.cells or is_comment(row):
                passed_over.append(row.line)
                continue
            # In a workbook it is a remark in the margin. In a CSV, the values may have shifted.
            if len(row.cells) > width and self.sheet.delimiter:
                self.fault(
                    f"{len(row.cells)} cells under {width} headers. Name every column, "
                    "and quote any value that contains the separator.",
                    row,
                )
            rows.append(Row(row.line, row.cells + [""] * (width - len(row.cells))))
        if not rows:
            raise InputError(f"{self.file.path} has no rows under its header. Add the data.")
        self.raise_faults()
        self.changed(passed_over, "row", "dropped as a comment, or as the header again")
        margin = [row for row in rows if len(row.cells) > width]
        self.changed([row.line for row in margin], "row", "what is right of the headers is ignored")
        if 2 * sum(is_number(row.cells[width]) for row in margin) > len(rows):
            self.warn(f"column {width + 1} has numbers, but no header. To use it, give it one.")
        self.reading.rows = len(rows)
        return rows

    @property
    def notes(self) -> list[str]:
        return self.reading.notes()

    def note(self, message: str) -> None:
        self.reading.remarks.append(message)

    def warn(self, message: str) -> None:
        self.reading.warnings.append(message)

    def advise(self, doubt: str, options: Options) -> None:
        """A warning that ends with the words which settle it, if it is true."""
        self.warn(f"{doubt}, set {setting(self.file, self.group, options)}.")

    def changed(self, lines: Collection[int], noun: str, reason: str) -> None:
        """Account for what was dropped or changed. `lines` has the row of each case."""
        if len(lines):
            self.reading.changes.append(Change(len(lines), noun, reason, int(next(iter(lines)))))

    def fault(self, message: str, row: Row | int | None = None) -> None:
        """Remember what is wrong, so that the user hears of all faults at once."""
        # A new list, because copies of a table start with the same one.
        self._faults = self._faults or []
        self._faults.append(f"{self._place(row)}: {message}")

    def raise_faults(self) -> None:
        if self._faults:
            self._raise()

    def refuse(self, message: str, row: Row | int | None = None) -> NoReturn:
        self.fault(message, row)
        self._raise()

    def ask(self, doubt: str, answers: Answers, row: Row | int | None = None) -> NoReturn:
        """Refuse the file for a doubt that options can settle."""
        if self._faults:  # No answer gets past those, so the doubt is only named among them.
            self.refuse(doubt, row)
        raise question(self.file, self.group, f"{self._place(row)}: {doubt}", answers)

    def _place(self, row: Row | int | None) -> str:
        line = row.line if isinstance(row, Row) else row
        return f"{self.reading.place}, row {line}" if line else self.reading.place

    def _raise(self) -> NoReturn:
        lines = self._faults[:MOST_FAULTS]
        if len(self._faults) > MOST_FAULTS:
            lines.append(f"... and {len(self._faults) - MOST_FAULTS:,} more.")
        self._faults = []
        raise InputError("\n".join(lines))

    def positions(self, names: Iterable[str], known: Sequence[str]) -> dict[str, int]:
        """Where each name stands in `known`, if it does: as typed, or but for case and spacing."""
        exact = {name: index for index, name in enumerate(known)}
        loose: dict[str, list[int]] = {}
        for name, index in exact.items():
            loose.setdefault(_loosely(name), []).append(index)
        found = {}
        for name in dict.fromkeys(names):
            spellings = [name, self._bare.get(name, name), *self.sheet.decoded.readings(name)]
            matches = {exact[text] for text in spellings if text in exact}
            if not matches:
                matches = {index for text in spellings for index in loose.get(_loosely(text), [])}
            if len(matches) == 1:
                found[name] = matches.pop()
        return found

    def check_code_page(self, name: str, row: Row | int | None = None) -> None:
        """Refuses the file if the name may have been decoded wrongly."""
        if self.sheet.decoded.is_doubtful(name):
            decoded = self.sheet.decoded
            readings = sorted(
                decoded.readings(name).items(), key=lambda each: decoded.code_pages.index(each[1])
            )
            answers = {f"it says '{text}'": {"encoding": page} for text, page in readings}
            self.ask(
                "not UTF-8. If no reading below is right, save it as UTF-8, or name its "
                f"{self.group}.encoding.",
                answers,
                row,
            )

    def decimal_mark(self, cells: Collection[Any]) -> Mark:
        """The one mark that holds for all of these cells."""
        if len(symbols := currencies(cells)) > 1:
            self.refuse(f"the amounts are in {listing(symbols)}. Convert them to one currency.")
        if self.file.decimal:
            return self.file.decimal
        examples = evidence(cells)
        doubtful = examples.pop(None, None)
        if doubtful and not examples and self.sheet.delimiter == ",":
            if "," in doubtful:
                self.note(f"the comma in '{doubtful}' is read as a thousands separator.")
        elif len(examples) > 1 or (doubtful and not examples):
            unclear = list(examples.values()) or [str(doubtful)]
            doubt = f"the decimal mark is unclear from {' and '.join(map(repr, unclear))}."
            row = next((row for row in self.sheet.rows if unclear[-1] in row.cells), None)
            if examples:
                self.refuse(f"{doubt} Use one mark throughout.", row)
            marks: list[Mark] = ["point", "comma"]
            answers = {f"it is {parse_number(doubtful, m):.10g}": {"decimal": m} for m in marks}
            self.ask(doubt, answers, row)
        return "comma" if "comma" in examples else "point"


def _loosely(name: str) -> str:
    # The apostrophe is what keeps a name from being a formula in a spreadsheet.
    return re.sub(r"[\s_]+", "", name.removeprefix("'")).casefold()
