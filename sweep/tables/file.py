"""What all readers of a table share: where its header is, its faults, and the account of it."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, NoReturn

from engine.core.settings import Settings, Verbatim
from sweep.support.errors import InputError
from sweep.support.questions import Answer, OpenQuestion, OpenQuestionsError, for_hydra
from sweep.support.wording import listing
from sweep.tables.formats import Row, Sheet
from sweep.tables.header import HeaderFinder, is_comment
from sweep.tables.numbers import Mark, currencies, evidence
from sweep.tables.reading import Change, Reading, announce

MOST_FAULTS = 10
_MOST_ANSWERS = 5
# By what each answer means, the options that give it. The likeliest comes first.
Answers = Mapping[str, Mapping[str, str | int | None]]


class FileSettings(Settings):
    """A file, and what cannot always be told from its contents."""

    path: str
    encoding: str | None = None
    decimal: Mark | None = None
    sheet: str | None = None
    # The row's number, as a spreadsheet shows it.
    header_row: int | None = None


def question(file: Settings, group: str, doubt: str, answers: Answers) -> OpenQuestionsError:
    """An option without a dot is one of the file's own, which stand under `group`."""

    def override(option: str, value: str | int | None) -> tuple[str, str]:
        field = type(file).model_fields.get(option)
        is_verbatim = any(isinstance(mark, Verbatim) for mark in field.metadata) if field else False
        return option if "." in option else f"{group}.{option}", for_hydra(value, is_verbatim)

    likeliest = [
        Answer(meaning, dict(override(*each) for each in options.items()))
        for meaning, options in list(answers.items())[:_MOST_ANSWERS]
    ]
    return OpenQuestionsError([OpenQuestion(doubt, likeliest)])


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
        self.sheet, self.top = self._locate(sheets, find_header, sheet_option)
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
        if pages := self.sheet.decoded.code_pages:
            self.note(f"not UTF-8, so read as {pages[0]}. If that is wrong, set {group}.encoding.")

    def _locate(
        self, sheets: Sequence[Sheet], find_header: HeaderFinder, sheet_option: str
    ) -> tuple[Sheet, int]:
        found = [(sheet, header) for sheet in sheets if (header := find_header(sheet))]
        if not found:
            raise InputError(f"{self.file.path} is empty. It needs a header row and data.")
        most = max(header.matches for _, header in found)
        found = [(sheet, header) for sheet, header in found if header.matches == most]
        if len(found) > 1:
            raise InputError(
                f"{self.file.path}: the data may be on any of the sheets "
                f"{listing([sheet.name for sheet, _ in found])}. "
                f"Keep one, or choose with {self.group}.{sheet_option}."
            )
        sheet, header = found[0]
        if self.file.header_row is None:
            return sheet, header.position
        for position, row in enumerate(sheet.rows):
            if row.line == self.file.header_row:
                return sheet, position
        raise InputError(
            f"{self.file.path}: row {self.file.header_row} is blank, or past the end. "
            f"Give {self.group}.header_row the number of the row with the headers."
        )

    def body(self) -> list[Row]:
        """The rows under the header, each at least as wide as it."""
        header, width = self.sheet.rows[self.top], len(self.header)
        rows, passed_over = [], []
        for row in self.sheet.rows[self.top + 1 :]:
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
        self.reading.rows = len(rows)
        return rows

    @property
    def notes(self) -> list[str]:
        return self.reading.notes()

    def note(self, message: str) -> None:
        self.reading.remarks.append(message)

    def warn(self, message: str) -> None:
        self.reading.warnings.append(message)

    def changed(self, lines: Collection[int], noun: str, reason: str) -> None:
        """Account for what was dropped or changed. `lines` has the row of each case."""
        if len(lines):
            self.reading.changes.append(Change(len(lines), noun, reason, int(next(iter(lines)))))

    def fault(self, message: str, row: Row | int | None = None) -> None:
        """Remember what is wrong, so that the user hears of all faults at once."""
        line = row.line if isinstance(row, Row) else row
        place = f"{self.reading.place}, row {line}" if line else self.reading.place
        # A new list, because copies of a table start with the same one.
        self._faults = self._faults or []
        self._faults.append(f"{place}: {message}")

    def raise_faults(self) -> None:
        if self._faults:
            self._raise()

    def refuse(self, message: str, row: Row | int | None = None) -> NoReturn:
        self.fault(message, row)
        self._raise()

    def ask(self, doubt: str, answers: Answers, row: Row | int | None = None) -> NoReturn:
        """Refuse the file for a doubt that options can settle."""
        self.raise_faults()
        line = row.line if isinstance(row, Row) else row
        place = f"{self.reading.place}, row {line}" if line else self.reading.place
        raise question(self.file, self.group, f"{place}: {doubt}", answers)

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
            spellings = [name, *self.sheet.decoded.readings(name)]
            matches = {exact[text] for text in spellings if text in exact}
            if not matches:
                matches = {index for text in spellings for index in loose.get(_loosely(text), [])}
            if len(matches) == 1:
                found[name] = matches.pop()
        return found

    def check_code_page(self, name: str, row: Row | int | None = None) -> None:
        """Refuses the file if the name may have been decoded wrongly."""
        if self.sheet.decoded.is_doubtful(name):
            readings = self.sheet.decoded.readings(name)
            choices = " or ".join(f"{page} for '{text}'" for text, page in readings.items())
            self.refuse(
                f"not UTF-8. Save it so, or set {self.group}.encoding, say to {choices}.", row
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
            self.refuse(
                f"the decimal mark is unclear from {' and '.join(map(repr, unclear))}. "
                f"Use one mark throughout, and set {self.group}.decimal to point or comma.",
                next((row for row in self.sheet.rows if unclear[-1] in row.cells), None),
            )
        return "comma" if "comma" in examples else "point"


def _loosely(name: str) -> str:
    # The apostrophe is what keeps a name from being a formula in a spreadsheet.
    return re.sub(r"[\s_]+", "", name.removeprefix("'")).casefold()
