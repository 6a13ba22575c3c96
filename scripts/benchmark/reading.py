"""Reading millions of order lines, against Arrow's parsing and grouping them."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pyarrow as pa
from pyarrow import csv

from scripts.benchmark.measuring import Measurement, medians

LINES, STORES, PRODUCTS = 5_000_000, 40, 500
# Each program has a process of its own, and prints its seconds, its peak memory and its total.
_FRAME = """
import re, sys, time
import pyarrow.compute as pc, pyarrow.csv
from sweep.problems.inventory.sales.demand import read_demand
from sweep.problems.inventory.sales.options import DemandFile, NodeNames
pyarrow.array([1])
start = time.perf_counter()
{}
peak = 1024 * int(re.search("VmHWM:(.*)kB", open("/proc/self/status").read())[1])
print(time.perf_counter() - start, peak, total)
"""
_ARROW = """
table = pyarrow.csv.read_csv(sys.argv[1])
table = table.filter(pc.field("SKU") == "P7")
table = table.append_column("day", table["InvoiceDate"].cast("date32"))
sums = table.group_by(["day", "Store"]).aggregate([("Quantity", "sum")])
total = pc.sum(sums["Quantity_sum"]).as_py()
"""
_OURS = f"""
stores = tuple(f"Store {{n}}" for n in range({STORES}))
file = DemandFile(path=sys.argv[1], product="P7", period="day")
total = read_demand(file, NodeNames(stores, stores)).demand.sum()
"""


def write_lines(path: Path, count: int) -> None:
    rng = np.random.default_rng(0)
    seconds = np.sort(rng.integers(2 * 365 * 86_400, size=count)) + 1_672_531_200
    stores = pa.array([f"Store {number}" for number in range(STORES)])
    products = pa.array([f"P{number}" for number in range(PRODUCTS)])
    columns = {
        "InvoiceNo": np.arange(count) // 3,
        "InvoiceDate": pa.array(seconds, pa.timestamp("s")),
        "Store": stores.take(rng.integers(STORES, size=count)),
        "SKU": products.take(rng.integers(PRODUCTS, size=count)),
        "Quantity": rng.integers(1, 25, count),
        "UnitPrice": rng.integers(50, 5000, count) / 100,
    }
    csv.write_csv(pa.table(columns), path, csv.WriteOptions(quoting_style="none"))


def usage(program: str, path: Path) -> list[float]:
    printed = subprocess.check_output([sys.executable, "-c", _FRAME.format(program), path])
    return list(map(float, printed.split()))


def measure() -> Iterator[Measurement]:
    with tempfile.TemporaryDirectory() as folder:
        whole, fifth = Path(folder, "whole.csv"), Path(folder, "fifth.csv")
        write_lines(whole, LINES)
        write_lines(fifth, LINES // 5)
        runs = (_OURS, whole), (_ARROW, whole), (_OURS, fifth)
        ours, arrow, smaller = medians(*(partial(usage, *run) for run in runs), rounds=7)
    assert ours[2] == arrow[2], "the totals differ"
    detail = f"{ours[0]:.1f} s against {arrow[0]:.1f} s"
    yield Measurement("5 million lines, times Arrow", ours[0] / arrow[0], detail, at_most=3)
    yield Measurement("Memory, GB", ours[1] / 1e9, f"Arrow takes {arrow[1] / 1e9:.2f}", at_most=2)
    yield Measurement("5 million lines, times 1 million", ours[0] / smaller[0], "", at_most=6)
