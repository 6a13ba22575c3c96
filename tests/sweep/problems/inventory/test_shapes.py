"""One known history, written in random shapes. It comes back, or the file is refused."""

import csv
from datetime import date, datetime, time, timedelta
from pathlib import Path

import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from sweep import InputError
from sweep.problems.inventory.sales.demand import read_demand
from sweep.problems.inventory.sales.options import DemandFile, NodeNames
from sweep.tables import large_table
from tests.sweep.helpers import outside

NAMES = [("Alder", "Birch", "Cedar"), ("101", "102", "205"), ("Łódź", "St. Ives, N", "007")]
SPELLINGS = {
    "day": ["%Y-%m-%d", "%d.%m.%Y", "%m/%d/%Y", "%d %b %Y", "%Y%m%d", None],
    "week": ["%Y-%m-%d", "%G-W%V", "%G%V", "Wk %V %G", "%d-%b-%y", None],
    "month": ["%Y-%m", "%b-%y", "%B %Y", "%Y%m", "%m/%Y", "%Y-%m-%d", "FY%y P%m", None],
}


class Export:
    """Draws a history, and a way of writing it."""

    def __init__(self, seed):
        self.rng = np.random.default_rng(seed)
        self.nodes, self.unit = self.pick(NAMES), self.pick(list(SPELLINGS))
        self.spelling, self.options = self.pick(SPELLINGS[self.unit]), {}
        count, first = int(self.rng.integers(14, 40)), int(self.rng.integers(60))
        self.history = self.rng.integers(1, self.pick([9, 2000]), (count, len(self.nodes)))
        self.dates = [self._date(first + period) for period in range(count)]
        self.labels = [day.strftime(self.spelling) if self.spelling else day for day in self.dates]
        self.layout = self.pick(
            [self.wide, self.across, self.long, self.long, self.lines, self.pivot]
        )

    def pick(self, choices):
        return choices[self.rng.integers(len(choices))]

    def maybe(self, chance=0.5):
        return self.rng.random() < chance

    def _date(self, number):
        if self.unit == "month":
            return date(2019 + number // 12, number % 12 + 1, 1)
        return date(2020, 11, 2) + timedelta(days=number * (7 if self.unit == "week" else 1))

    def _period_header(self):
        return self.pick(["Period", self.unit.title(), "Date" if not self.spelling else "period"])

    def _crosstab(self, corner, down, across, values):
        rows = [
            [corner, *across],
            *([one, *row] for one, row in zip(down, values.tolist(), strict=True)),
        ]
        if self.maybe():
            rows.append([self.pick(["Total", "Grand Total", ""]), *values.sum(axis=0).tolist()])
        if self.maybe():
            total = self.pick(["Total", "Grand Total", "All"])
            rows = [[*rows[0], total], *([*row, sum(row[1:])] for row in rows[1:])]
        return rows

    def wide(self):
        return self._crosstab(self._period_header(), self.labels, self.nodes, self.history)

    def across(self):
        return self._crosstab(self.pick(["Store", ""]), self.nodes, self.labels, self.history.T)

    def _columns(self, records, when):
        """`records` has (period, node, quantity)."""
        columns = when | {
            self.pick(["Store", "Location", "Customer", "Site ID"]): [
                self.nodes[r[1]] for r in records
            ],
            self.pick(["Qty", "Units Sold", "Order Qty", "quantity"]): [r[2] for r in records],
        }
        extras = {
            self.pick(["Revenue", "Sales", "Amount"]): [round(r[2] * 19.99, 2) for r in records],
            "Unit Price": [19.99] * len(records),
            "Order No": list(range(5001, 5001 + len(records))),
            "UoM": ["EA"] * len(records),
            "Region": ["North" if r[1] else "South" for r in records],
            "Stock on hand": self.rng.integers(500, size=len(records)).tolist(),
        }
        columns |= {name: values for name, values in extras.items() if self.maybe(0.3)}
        rows = [list(row) for row in zip(*columns.values(), strict=True)]
        header = list(columns)
        if self.maybe(0.4):
            quantity = len(when) + 1
            others = [[*row[:quantity], 3, *row[quantity + 1 :], "Nut"] for row in rows[::2]]
            rows = [[*row, "Bolt"] for row in rows] + others
            header.append(self.pick(["SKU", "Item", "Product", "Description", "Model"]))
            if self.maybe(0.8):
                self.options |= {"product": "Bolt", "product_column": header[-1]}
        if self.maybe():
            self.rng.shuffle(rows)
        order = self.rng.permutation(len(header))
        return [[row[at] for at in order] for row in [header, *rows]]

    def long(self):
        records = [(*place, int(value)) for place, value in np.ndenumerate(self.history)]
        dates = [self.dates[record[0]] for record in records]
        when = {self._period_header(): [self.labels[record[0]] for record in records]}
        if self.unit == "month" and self.maybe():
            months = [day.month for day in dates]
            when = {"Year": [day.year for day in dates], "Month": months}
        elif self.unit == "week" and self.maybe():
            years, weeks, _ = zip(*(day.isocalendar() for day in dates), strict=True)
            when = {"Year": list(years), "Week": list(weeks)}
        elif self.unit == "day" and self.maybe():
            when["Month"] = [day.month for day in dates]
        return self._columns(records, when)

    def lines(self):
        records = []
        for place, value in np.ndenumerate(self.history):
            part, cancelled = int(self.rng.integers(value)), int(self.rng.integers(3))
            parts = [part, int(value) - part, cancelled, -cancelled]
            records += [(*place, quantity) for quantity in parts if quantity]
        days = {"day": 1, "week": 7, "month": 28}[self.unit]
        stamps = [
            datetime.combine(self.dates[record[0]], time())
            + timedelta(minutes=int(self.rng.integers(days * 1440)))
            for record in records
        ]
        spelling = self.pick(["%Y-%m-%d %H:%M:%S", "%d/%m/%Y %H:%M", "%Y-%m-%dT%H:%M:%S", None])
        self.options["period"] = self.unit
        written = [stamp.strftime(spelling) if spelling else stamp for stamp in stamps]
        return self._columns(
            records, {self.pick(["InvoiceDate", "Order Date", "Created"]): written}
        )

    def pivot(self):
        rows, has_subtotals = [["Store", self._period_header(), "Sum of Qty"]], self.maybe()
        for node, values in zip(self.nodes, self.history.T.tolist(), strict=True):
            outer = [node, *[""] * (len(values) - 1)]
            rows += map(list, zip(outer, self.labels, values, strict=True))
            rows += [[f"{node} Total", "", sum(values)]] * has_subtotals
        return rows + [["Grand Total", "", int(self.history.sum())]] * self.maybe()

    def save(self, kind):
        header, *rows = self.layout()
        if kind == "parquet":
            columns = [_typed(cells) for cells in zip(*rows, strict=True)]
            pq.write_table(pa.table(columns, names=list(map(str, header))), "sales")
            return
        lines = [["Sales report"], []] * self.maybe() + [header, *rows]
        if kind == "xlsx":
            book = openpyxl.Workbook()
            for line in lines:
                book.active.append(line)
            book.save("sales")
            return
        encoding = self.pick(["utf-8", "utf-8-sig", "utf-16"])
        with Path("sales").open("w", encoding=encoding, newline="") as file:
            csv.writer(file, delimiter=self.pick(",;\t")).writerows(lines)

    def read(self):
        file = DemandFile(path="sales", **self.options)
        return read_demand(file, NodeNames(("Depot", *self.nodes), self.nodes)).demand[:, 1:]


def _typed(cells):
    try:
        return pa.array([None if cell == "" else cell for cell in cells])
    except (pa.ArrowInvalid, pa.ArrowTypeError):
        return pa.array(list(map(str, cells)))


def outcome(seed, kind):
    export = Export(seed)
    export.save(kind)
    try:
        demand = export.read()
    except InputError as error:
        return str(error)
    assert demand.tolist() == export.history.tolist(), f"seed {seed} is misread as {kind}"
    return None


@pytest.mark.parametrize("block", [0, *map(outside, range(1, 4))])
def test_a_history_comes_back_in_every_format_or_is_refused(block, monkeypatch):
    refused = 0
    for seed in range(40 * block, 40 * block + 40):
        refusals = [outcome(seed, kind) for kind in ("csv", "xlsx", "parquet")]
        with monkeypatch.context() as patch:
            # Arrow's parser, which large files get.
            patch.setattr(large_table, "SMALL_BYTES", 0)
            refusals.append(outcome(seed, "csv"))
        assert len(set(map(bool, refusals))) == 1, (seed, refusals)
        refused += bool(refusals[0])
    assert refused <= 8
