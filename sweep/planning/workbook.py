"""plan.xlsx, in which users' text stays text."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from sweep.planning.orders import Orders
from sweep.planning.summary import PlanSummary
from sweep.reports.table import Table
from sweep.support.files import atomically

_MOST_SHEET_ROWS = 1_048_575
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f]")


def write_workbook(
    summary: PlanSummary, orders: Orders, tables: Sequence[Table], path: Path
) -> None:
    book = Workbook(write_only=True)
    sheet = book.create_sheet("Summary")
    sheet.column_dimensions["A"].width = 28
    for sentence in [
        *summary.sentences(),
        *orders.sentences(len(summary.backtest)),
        *orders.warnings,
    ]:
        sheet.append([_cell(sheet, "", sentence)])
    sheet.append([])
    for name, value in (summary.figures() | orders.totals).items():
        if name != "saving":
            sheet.append([name.replace("_", " "), _cell(sheet, name, value)])
    for table in tables:
        for number, start in enumerate(range(0, max(len(table.rows), 1), _MOST_SHEET_ROWS), 1):
            sheet = book.create_sheet(table.title if number == 1 else f"{table.title} {number}")
            _fill(sheet, table.header, table.rows[start : start + _MOST_SHEET_ROWS])
    with atomically(path) as file:
        book.save(file)


def _fill(sheet: Any, header: list[str], rows: Sequence[Sequence[Any]]) -> None:
    sheet.freeze_panes = "B2"
    for place, name in enumerate(header, 1):
        sheet.column_dimensions[get_column_letter(place)].width = (
            100 if name == "remark" else max(len(name) + 3, 14)
        )
    headings = [WriteOnlyCell(sheet, name) for name in header]
    for cell in headings:
        cell.font = Font(bold=True)
    sheet.append(headings)
    for row in rows:
        sheet.append([_cell(sheet, name, value) for name, value in zip(header, row, strict=True)])


def _cell(sheet: Any, column: str, value: Any) -> Any:
    if isinstance(value, str):
        value = _CONTROL_CHARACTERS.sub("\ufffd", value)
        if not value.startswith(("=", "#")):
            return value
        # openpyxl would take it for a formula, or for an error.
        cell = WriteOnlyCell(sheet, value)
        cell.data_type = "s"
        return cell
    if value is not None and column.endswith(
        ("fill_rate", "target", "saving", "mean_stock", "of_stock", "value")
    ):
        cell = WriteOnlyCell(sheet, value)
        cell.number_format = "#,##0.00" if column.endswith(("stock", "value")) else "0.0%"
        return cell
    return value
