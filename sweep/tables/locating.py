"""Which sheet of a file has the table, and which row has its header."""

import re
from collections.abc import Sequence

from sweep.support.errors import InputError
from sweep.support.wording import listing
from sweep.tables.formats import Sheet
from sweep.tables.header import HeaderFinder, HeaderRow
from sweep.tables.options import FileSettings, SheetlessFile, question
from sweep.tables.unit_row import looks_like_units


def choose_sheet(
    file: FileSettings, group: str, sheets: Sequence[Sheet], find_header: HeaderFinder, option: str
) -> tuple[Sheet, HeaderRow]:
    found = [(sheet, header) for sheet in sheets if (header := find_header(sheet))]
    if not found:
        raise InputError(f"{file.path} is empty. It needs a header row and data.")
    best = max(_merit(*each) for each in found)
    found = [each for each in found if _merit(*each) == best]
    if len(found) == 1:
        return found[0]
    names = [sheet.name for sheet, _ in found]
    doubt = f"{file.path}: the data may be on any of the sheets {listing(names)}."
    values = {name: _sheet_value(file, name, option) for name in names}
    if answers := {f"it is on '{name}'": {option: v} for name, v in values.items() if v}:
        raise question(file, group, doubt, answers)
    raise InputError(f"{doubt} Save the right one as a file of its own.")


def header_position(file: FileSettings, group: str, sheet: Sheet, likeliest: HeaderRow) -> int:
    top = likeliest.position
    if file.header_row is None:
        return top - 1 if top and looks_like_units(sheet.rows[top], sheet.rows[top - 1]) else top
    for position, row in enumerate(sheet.rows):
        if row.line == file.header_row:
            return position
    line = sheet.rows[top].line
    doubt = f"{file.path}: row {file.header_row} is blank, or past the end."
    raise question(file, group, doubt, {f"the headers are in row {line}": {"header_row": line}})


def _merit(sheet: Sheet, header: HeaderRow) -> tuple[bool, bool, int]:
    return header.position + 1 < len(sheet.rows), header.is_whole, header.matches


def _sheet_value(file: FileSettings, name: str, option: str) -> str | int | None:
    """Any option but `sheet` takes the number with which the sheet's name starts."""
    if option == "sheet":
        return None if isinstance(file, SheetlessFile) else name
    number = re.match(r"\d+(?=_)", name)
    return int(number[0]) if number else None
