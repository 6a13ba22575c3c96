"""The files that a planner opens: the plan, the backtest, its levels, and a workbook of them."""

import math
import re
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from sweep.core.result import Result
from sweep.planning.summary import PlanSummary, product_of
from sweep.reports.table import Table
from sweep.reports.table_formats import to_csv
from sweep.support.files import atomically

PLAN_FILES = (
    "plan.csv",
    "plan.xlsx",
    "backtest.csv",
    "backtest_levels.parquet",
    "warmup_levels.parquet",
)
_PLAN_COLUMNS = [
    "product",
    "node",
    "level",
    "forecast",
    "safety_stock",
    "periods_of_cover",
    "method",
]
_LEVELS = pa.schema(
    {"product": pa.string(), "node": pa.string(), "period": pa.int64(), "level": pa.float64()}
)
_ROWS_IN_A_GROUP, _MOST_SHEET_ROWS = 200_000, 1_048_575
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f]")


def write_plan(results: Iterable[Result], folder: Path) -> tuple[PlanSummary, list[Table]]:
    """Gives the summary, and the tables of the plan, the backtest and the exceptions."""
    summary, rows = PlanSummary(), []
    with ExitStack() as files:
        held_out, warmup = (_LevelsFile(files, folder / name) for name in PLAN_FILES[3:])
        for result in results:
            summary.add(result)
            if result.finished:
                rows += _plan_rows(result)
                levels, count = _levels_of(result), len(result.tables["plan"]["node"])
                split = len(levels) - count * int(result.metrics["backtest_periods"])
                warmup.add(levels[:split])
                held_out.add(levels[split:])
        held_out.flush()
        warmup.flush()
    rows.sort(key=lambda row: row[0])
    summary.backtest.sort(key=lambda row: row["product"])
    tables = [
        Table("plan", "Plan", _PLAN_COLUMNS, rows),
        backtest_table(summary),
        exceptions_table(summary),
    ]
    for table in tables[:2]:
        with atomically(folder / f"{table.name}.csv") as file:
            file.write(to_csv(table))
    _write_workbook(summary, tables, folder / "plan.xlsx")
    return summary, tables


def backtest_table(summary: PlanSummary) -> Table:
    return Table.from_rows("backtest", "Backtest", summary.backtest)


def exceptions_table(summary: PlanSummary) -> Table:
    """Those that were not planned come first, and then those that lost the most demand."""
    lost = {row["product"]: row["demand"] * (1 - row["fill_rate"]) for row in summary.backtest}
    rows = sorted(summary.exceptions, key=lambda row: (-lost.get(row[0], math.inf), row[0]))
    return Table("exceptions", "Exceptions", ["product", "state", "remark"], rows, prose=True)


def _plan_rows(result: Result) -> list[list[Any]]:
    columns = (result.tables["plan"][name] for name in _PLAN_COLUMNS[1:])
    return [
        [
            product_of(result),
            node,
            _shown(level, math.ceil),
            *(_shown(each, round) for each in numbers),
            method,
        ]
        for node, level, *numbers, method in zip(*columns, strict=True)
    ]


def _shown(value: float | None, rounding: Any) -> float | None:
    """To two decimals, or to three digits if it is small."""
    if value is None or value.is_integer():
        return value if value is None else int(value)
    scale = 10 ** max(2, min(2 - math.floor(math.log10(abs(value))), 9))
    return float(rounding(value * scale) / scale)


def _levels_of(result: Result) -> pa.Table:
    nodes, backtest = result.tables["plan"]["node"], result.tables["backtest"]
    levels = np.ravel(backtest["levels"])
    columns = [
        pa.repeat(product_of(result), len(levels)),
        pa.array(nodes).take(np.arange(len(levels)) % len(nodes)),
        np.repeat(backtest["period"], len(nodes)),
        levels,
    ]
    return pa.table(columns, schema=_LEVELS)


class _LevelsFile:
    def __init__(self, files: ExitStack, path: Path) -> None:
        file = files.enter_context(atomically(path))
        self._writer = files.enter_context(pq.ParquetWriter(file, _LEVELS, compression="zstd"))
        self._waiting, self._rows = [_LEVELS.empty_table()], 0

    def add(self, table: pa.Table) -> None:
        self._waiting.append(table)
        self._rows += len(table)
        if self._rows > _ROWS_IN_A_GROUP:
            self.flush()

    def flush(self) -> None:
        self._writer.write_table(pa.concat_tables(self._waiting))
        self._waiting, self._rows = [_LEVELS.empty_table()], 0


def _write_workbook(summary: PlanSummary, tables: Sequence[Table], path: Path) -> None:
    book = Workbook(write_only=True)
    sheet = book.create_sheet("Summary")
    sheet.column_dimensions["A"].width = 28
    for sentence in summary.sentences():
        sheet.append([sentence])
    sheet.append([])
    for name, value in summary.figures().items():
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
        ("fill_rate", "target", "saving", "mean_stock", "of_stock")
    ):
        cell = WriteOnlyCell(sheet, value)
        cell.number_format = "#,##0.00" if column.endswith("stock") else "0.0%"
        return cell
    return value
