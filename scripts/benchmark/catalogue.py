"""`sweep plan`: its time for a product, its growth, and its backtest on real sales."""

import os
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

import sweep
from scripts.benchmark.measuring import Measurement, medians, one_core
from scripts.benchmark.volume import command

STORES, WEEKS = 21, 171
LOCAL = ["executor=serial", "tracking=none"]


def write_catalogue(folder: str, products: int) -> list[str]:
    """Made-up weekly sales that drift. Gives the keys that name the files."""
    rng = np.random.default_rng(0)
    stores = [f"Store {number}" for number in range(STORES)]
    links, sales = Path(folder, "links.csv"), Path(folder, f"sales{products}.parquet")
    rows = ["supplier,node,lead_time", "Mill,Centre,2", *(f"Centre,{name},1" for name in stores)]
    links.write_text("\n".join(rows))
    product, week = np.indices((products, WEEKS)).reshape(2, -1)
    mean = 40 * np.exp(rng.normal(0, 0.03, (products, WEEKS)).cumsum(axis=1)).ravel()
    columns = {"week": week, "product": pa.array([f"P{n}" for n in range(products)]).take(product)}
    pq.write_table(pa.table(columns | {name: rng.poisson(mean) for name in stores}), sales)
    return [f"network.path={links}", f"demand.path={sales}", "objective.fill_rate=0.95"]


def measure() -> Iterator[Measurement]:
    with tempfile.TemporaryDirectory() as folder:
        yield _against_gradient(write_catalogue(folder, 2))
        few, many = (
            command(folder, "plan", *write_catalogue(folder, count), f"name=n{count}")
            for count in (1000, 10_000)
        )
    detail = f"{many.wall:.0f} s against {few.wall:.0f} s"
    yield Measurement("10,000 products, times 1,000", many.wall / few.wall, detail, at_most=11)
    largest = max(many.peak_bytes, many.childs_peak_bytes) / 1e9
    yield Measurement("Largest process at 10,000, GB", largest, "", at_most=2)
    if data := os.environ.get("STOCKSWEEP_DATA"):
        yield from _favorita(Path(data))


def _against_gradient(files: list[str]) -> Measurement:
    def seconds(is_plan: bool) -> float:
        with tempfile.TemporaryDirectory() as root:
            words = [*files, *LOCAL, f"root={root}", "demand.product=P0"]
            if is_plan:
                sweep.plan(*words)
            else:
                service = ["network=file", "demand=history", "objective=service"]
                sweep.run(*words, *service, "algorithm=gradient")
            # With a hold-out, the gradient runs twice. Release 0.1.0 ran it once.
            return float(sweep.load("default", root)["seconds"][0].as_py()) / (1 if is_plan else 2)

    with one_core():
        ours, theirs = medians(partial(seconds, True), partial(seconds, False), rounds=5)
    detail = f"{ours:.3f} s against {theirs:.2f} s"
    return Measurement("A product, times one gradient search", ours / theirs, detail, at_most=0.2)


def _favorita(data: Path) -> Iterator[Measurement]:
    files = {
        "network.path": str(data / "favorita_links.csv"),
        "demand.path": str(data / "favorita_weekly.parquet"),
    }
    with tempfile.TemporaryDirectory() as root:
        found = sweep.plan(files, *LOCAL, "objective.fill_rate=0.95", f"root={root}").summary
    short = found["products_short"] / found["products"]
    yield Measurement("Favorita, fill rate", found["fill_rate"], "", at_least=0.95)
    yield Measurement("Favorita, weeks of stock", found["periods_of_stock"], "", at_most=1.1)
    baseline = (
        f"{found['baseline_fill_rate']:.1%} with {found['baseline_periods_of_stock']:.2f} weeks"
    )
    saving = found["baseline_saving"]
    yield Measurement("Favorita, stock saved against smoothing", saving, baseline, at_least=0)
    yield Measurement("Favorita, share over 2 points short", short, "", at_most=0.08)
