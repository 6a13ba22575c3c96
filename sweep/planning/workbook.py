"""plan.xlsx, in which users' text stays text."""

import re
import textwrap
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter

from sweep.reports.table import Table
from sweep.support.files import atomically

_MOST_SHEET_ROWS = 1_048_575
_WIDEST = 100
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f]")


def write_workbook(
    sentences: Sequence[str], figures: Mapping[str, Any], tables: Sequence[Table], path: Path
) -> None:
    book = Workbook(write_only=True)
    sheet = book.create_sheet("Summary")
    sheet.column_dimensions["A"].width, sheet.column_dimensions["B"].width = _WIDEST, 16
    for line, sentence in enumerate(sentences, 1):
        _make_room(sheet, line, sentence)
        sheet.append([_cell(sheet, "remark", sentence)])
    sheet.append([])
    for name, value in figures.items():
        if name != "saving":
            sheet.append([name.replace("_", " "), _cell(sheet, name, value)])
    for table in tables:
        for number, start in enumerate(range(0, max(len(table.rows), 1), _MOST_SHEET_ROWS), 1):
            sheet = book.create_sheet(table.title if number == 1 else f"{table.title} {number}")
            _fill(sheet, table.header, table.rows[start : start + _MOST_SHEET_ROWS])
    with atomically(path) as file:
        book.save(file)


def _fill(sheet: Any, header: list[str], rows: Sequence[Sequence[Any]]) -> None:
    sheet.freeze_panes = "B2" if len(header) > 1 else "A2"
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(header))}{len(rows) + 1}"
    headings = [WriteOnlyCell(sheet, name) for name in header]
    for at, cell in enumerate(headings):
        longest = max((len(row[at]) for row in rows if isinstance(row[at], str)), default=0)
        width = min(max(len(header[at]) + 2, longest, 10) + 2, _WIDEST)
        sheet.column_dimensions[get_column_letter(at + 1)].width = width
        cell.font = Font(name="Calibri", size=11, bold=True)
        cell.alignment = Alignment(horizontal="left" if longest else "right")
    sheet.append(headings)
    for line, row in enumerate(rows, 2):
        if "remark" in header:
            _make_room(sheet, line, row[header.index("remark")])
        sheet.append([_cell(sheet, name, value) for name, value in zip(header, row, strict=True)])


def _make_room(sheet: Any, line: int, text: str) -> None:
    """Not every spreadsheet fits a row to its wrapped text."""
    sheet.row_dimensions[line].height = 15 * max(len(textwrap.wrap(text, _WIDEST)), 1)


def _cell(sheet: Any, column: str, value: Any) -> Any:
    if isinstance(value, str):
        value = _CONTROL_CHARACTERS.sub("\ufffd", value)
        if column != "remark" and not value.startswith(("=", "#")):
            return value
        # openpyxl would take it for a formula, or for an error.
        cell = WriteOnlyCell(sheet, value)
        cell.data_type, cell.alignment = "s", Alignment(wrap_text=column == "remark")
        return cell
    if value is not None and column.endswith(
        ("fill_rate", "target", "saving", "mean_stock", "of_stock", "value")
    ):
        cell = WriteOnlyCell(sheet, value)
        cell.number_format = "#,##0.00" if column.endswith(("stock", "value")) else "0.0%"
        return cell
    return value
