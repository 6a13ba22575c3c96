"""What all readers of a table share: where its header is, its faults, and the account of it."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, NoReturn

from engine.core.settings import Settings, Verbatim
from sweep.support.errors import InputError
from sweep.support.questions import Answer, OpenQuestion, OpenQuestionsError, for_hydra
from sweep.support.wording import listing
from sweep.tables import unit_row
from sweep.tables.durations import unit_in_header, unit_named
from sweep.tables.formats import Row, Sheet
from sweep.tables.header import HeaderFinder, HeaderRow, is_comment
from sweep.tables.numbers import Mark, currencies, evidence, parse_number
from sweep.tables.reading import Change, Reading, announce

MOST_FAULTS = 10
_MOST_ANSWERS = 5
Options = Mapping[str, str | int | None]
# By what each answer means, the options that give it. The likeliest comes first.
Answers = Mapping[str, Options]


class FileSettings(Settings):
    """A file, and what cannot always be told from its contents."""

    path: str
    encoding: str | None = None
    decimal: Mark | None = None
    sheet: str | None = None
    # The row's number, as a spreadsheet shows it.
    header_row: int | None = None


class SheetlessFile(FileSettings):
    """One for which no key is named `sheet`, such as a network's second table."""


def overrides(file: Settings, group: str, options: Options) -> dict[str, str]:
    """An option without a dot is one of the file's own, which stand under `group`."""
    texts = {}
    for option, value in options.items():
        field = type(file).model_fields.get(option)
        is_verbatim = any(isinstance(mark, Verbatim) for mark in field.metadata) if field else False
        texts[option if "." in option else f"{group}.{option}"] = for_hydra(value, is_verbatim)
    return texts


def question(file: Settings, group: str, doubt: str, answers: Answers) -> OpenQuestionsError:
    likeliest = [
        Answer(meaning[0].upper() + meaning[1:], overrides(file, group, options))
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

    def _locate(
        self, sheets: Sequence[Sheet], find_header: HeaderFinder, sheet_option: str
    ) -> tuple[Sheet, int]:
        found = [(sheet, header) for sheet in sheets if (header := find_header(sheet))]
        if not found:
            raise InputError(f"{self.file.path} is empty. It needs a header row and data.")

        def merit(sheet: Sheet, header: HeaderRow) -> tuple[bool, bool, int]:
            return header.position + 1 < len(sheet.rows), header.is_whole, header.matches

        best = max(merit(*each) for each in found)
        found = [each for each in found if merit(*each) == best]
        if len(found) > 1:
            names = [sheet.name for sheet, _ in found]
            doubt = f"{self.file.path}: the data may be on any of the sheets {listing(names)}."
            choices = {
                f"it is on '{name}'": {sheet_option: value}
                for name in names
                if (value := self._sheet_value(name, sheet_option))
            }
            if not choices:
                raise InputError(f"{doubt} Save the right one as a file of its own.")
            raise question(self.file, self.group, doubt, choices)
        sheet, header = found[0]
        if self.file.header_row is None:
            top = header.position
            is_units = top and unit_row.looks_like_units(sheet.rows[top], sheet.rows[top - 1])
            return sheet, top - 1 if is_units else top
        for position, row in enumerate(sheet.rows):
            if row.line == self.file.header_row:
                return sheet, position
        line = sheet.rows[header.position].line
        doubt = f"{self.file.path}: row {self.file.header_row} is blank, or past the end."
        answers = {f"the headers are in row {line}": {"header_row": line}}
        raise question(self.file, self.group, doubt, answers)

    def _sheet_value(self, name: str, option: str) -> str | int | None:
        """Any option but `sheet` takes the number with which the sheet's name starts."""
        if option == "sheet":
            return None if isinstance(self.file, SheetlessFile) else name
        number = re.match(r"\d+(?=_)", name)
        return int(number[0]) if number else None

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
