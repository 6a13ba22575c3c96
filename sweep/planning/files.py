"""The files that a planner opens: the plan, the backtest, its levels, and a workbook of them."""

import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from engine.core.problem import Columns
from engine.problems.inventory.network import Network
from sweep.core.result import Result
from sweep.planning.orders import ORDER_COLUMNS, Orders
from sweep.planning.summary import BACKTEST_COLUMNS, PlanSummary, product_of
from sweep.planning.task import ProductCase
from sweep.planning.workbook import write_workbook
from sweep.reports.table import Number, Table
from sweep.reports.table_formats import to_csv
from sweep.support.files import atomically

ORDERS_FILE = "orders.json"
PLAN_FILES = (
    "plan.csv",
    "plan.xlsx",
    "backtest.csv",
    "backtest_levels.parquet",
    "warmup_levels.parquet",
    ORDERS_FILE,
)
_RELEASED = ["product", "node", "level", "forecast", "safety_stock", "periods_of_cover", "method"]
# Only the workbook has these. Times are in periods.
_RULES = ["supplier", "lead_time", "review_period", "min_order", "pack_size"]
_LEVELS = pa.schema(
    {"product": pa.string(), "node": pa.string(), "period": pa.int64(), "level": pa.float64()}
)
_ROWS_IN_A_GROUP = 200_000


def write_plan(
    results: Iterable[Result],
    cases: Mapping[str, ProductCase],
    orders: Orders,
    folder: Path,
    notes: Sequence[str],
) -> tuple[PlanSummary, list[Table]]:
    """Fills `orders`. Gives the summary, and the plan, the backtest and the exceptions."""
    summary, rows = PlanSummary(), []
    with ExitStack() as files:
        held_out, warmup = (_LevelsFile(files, folder / name) for name in PLAN_FILES[3:5])
        for result in results:
            summary.add(result)
            if result.finished:
                rows += _plan_rows(result, cases[product_of(result)], orders)
                levels, count = _levels_of(result), len(result.tables["plan"]["node"])
                split = len(levels) - count * int(result.metrics["backtest_periods"])
                warmup.add(levels[:split])
                held_out.add(levels[split:])
        held_out.flush()
        warmup.flush()
    rows.sort(key=lambda row: row["product"])
    summary.backtest.sort(key=lambda row: row["product"])
    orders.rows = [[row.get(name) for name in ORDER_COLUMNS] for row in rows if row.get("order")]
    orders.rows.sort(key=lambda row: row[2])
    orders.write(folder / ORDERS_FILE)
    present = dict.fromkeys([*_RELEASED, *(name for row in rows for name in row)])
    header = [name for name in present if name not in _RULES]
    plan, whole = (
        Table("plan", "Plan", names, [list(map(row.get, names)) for row in rows])
        for names in (header, header + _RULES)
    )
    tables = [plan, backtest_table(summary), exceptions_table(summary, orders)]
    for table in tables[:2]:
        with atomically(folder / f"{table.name}.csv") as file:
            file.write(to_csv(table))
    sheets = [whole, *tables[1:], *([orders_table(orders)] if "order" in header else [])]
    sheets.append(Table("notes", "Input files", ["remark"], [[note] for note in notes]))
    figures = summary.figures() | orders.totals
    write_workbook(orders.sentences(summary), figures, sheets, folder / "plan.xlsx")
    return summary, tables


def backtest_table(summary: PlanSummary) -> Table:
    header = [name for name in BACKTEST_COLUMNS if any(name in row for row in summary.backtest)]
    rows = [list(map(row.get, header)) for row in summary.backtest]
    constant = ("textbook_fill_rate", "textbook_mean_stock")
    return Table("backtest", "Backtest", header, rows, file_only=constant)


def orders_table(orders: Orders) -> Table:
    header = ORDER_COLUMNS if orders.at_stake else ORDER_COLUMNS[:-1]
    rows = [[*row[:-1], _money(row[-1])][: len(header)] for row in orders.rows]
    return Table("orders", "Orders", header, rows, "Each is for the node's next review.")


def exceptions_table(summary: PlanSummary, orders: Orders) -> Table:
    """Those that were not planned come first. The rest go by value, or else by unmet demand."""
    lost = {row["product"]: row["demand"] * (1 - row["fill_rate"]) for row in summary.backtest}
    ranks = {name: (-orders.at_stake.get(name, -1), -units) for name, units in lost.items()}
    found = [*summary.exceptions, *((name, "planned", remark) for name, remark in orders.remarks)]
    found.sort(key=lambda row: (ranks.get(row[0], (-math.inf, 0)), row[0]))
    header = ["product", "state", "remark", *(["value"] if orders.at_stake else [])]
    rows = [[*row, _money(orders.at_stake.get(row[0]))][: len(header)] for row in found]
    return Table("exceptions", "Exceptions", header, rows, prose=True)


def _money(value: float | None) -> Number | None:
    return None if value is None else Number(value, ",.2f")


def _plan_rows(result: Result, case: ProductCase, orders: Orders) -> list[dict[str, Any]]:
    stored = result.tables["plan"]
    columns = {name: stored[name] for name in _RELEASED[1:]}
    for name in _RELEASED[2:-1]:
        columns[name] = [
            _shown(each, math.ceil if name == "level" else round) for each in stored[name]
        ]
    columns |= orders.add(result, case, np.array(columns["level"], float))
    columns |= _rules(case.product.network)
    return [
        {"product": product_of(result), **dict(zip(columns, cells, strict=True))}
        for cells in zip(*columns.values(), strict=True)
    ]


@lru_cache(maxsize=1)
def _rules(network: Network) -> Columns:
    suppliers: dict[str, list[str]] = {node: [] for node in network.nodes}
    for supplier, node, share, time in network.links():
        detail = f" ({share:.0%}, lead time {time})" if share < 1 else ""
        suppliers[node].append(supplier + detail)
    rules = network.rules
    numbers = network.mean_lead_time(), rules.review_period, rules.min_order, rules.pack_size
    columns = [list(map(", ".join, suppliers.values())), *(each.tolist() for each in numbers)]
    return dict(zip(_RULES, columns, strict=True))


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
