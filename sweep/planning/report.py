"""The report of a plan."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from sweep.core.manifest import Manifest
from sweep.core.result import Result
from sweep.planning.files import ORDERS_FILE, backtest_table, exceptions_table, orders_table
from sweep.planning.orders import Orders
from sweep.planning.summary import PlanSummary, product_of
from sweep.planning.task import FORMULA, UNSHIFTED
from sweep.reports import plots
from sweep.reports.campaign import input_section
from sweep.reports.charts import Charts
from sweep.reports.document import Figure, Section
from sweep.reports.page import write_report
from sweep.store.campaign import Store
from sweep.support.files import digest
from sweep.support.log import WARNING

_MOST_NAMED = 10


def write_plan_report(store: Store, manifest: Manifest, results: Iterable[Result]) -> Path:
    scheduled = manifest.trials()
    products = (result for result in results if result.trial in scheduled)
    orders = Orders.read(store.folder / ORDERS_FILE, trials_digest(manifest))
    sections = [*_sections(products, orders, manifest.notes), *input_section(manifest)]
    return write_report(f"Plan: {store.name}", sections, store.folder / "report")


def trials_digest(manifest: Manifest) -> str:
    return digest(" ".join(sorted(manifest.trials())))


def is_product(result: Result) -> bool:
    return result.settings.get("problem") == "plan"


def _sections(results: Iterable[Result], orders: Orders, notes: Sequence[str]) -> list[Section]:
    summary = PlanSummary()
    charts = Charts("Demand, forecast and stock of one product", "product", "period", "units")
    for result in results:
        summary.add(result)
        if result.finished:
            charts.add(product_of(result), result.tables["history"])
    summary.backtest.sort(key=lambda row: (row["fill_rate"], row["product"]))
    exceptions = exceptions_table(summary, orders)
    rows = exceptions.rows[:_MOST_NAMED]
    first = replace(exceptions, name="look", title="The products to look at first", rows=rows)
    warnings = [note for note in notes if note.startswith(WARNING)][:5]
    sentences = [*orders.sentences(summary), *warnings]
    opening = Section("What to expect", [*sentences, *([first] if first.rows else [])])
    if not summary.backtest:
        return [opening]
    charts.first = summary.backtest[0]["product"]
    return [
        opening,
        *([Section("What to order", [orders_table(orders)])] if orders.rows else []),
        Section("Stock against service", [_curve(summary)]),
        Section("Any product", [charts]),
        Section(
            "All products",
            [
                backtest_table(summary),
                *([exceptions] if len(exceptions.rows) > _MOST_NAMED else []),
            ],
        ),
    ]


def _curve(summary: PlanSummary) -> Figure:
    layers = []
    lowest = min(1 - 3 * (1 - summary.target), summary.curve()[0][UNSHIFTED] - 0.03)
    methods = {"": "the plan"} | ({"baseline_": f"the {FORMULA}"} if summary.has_baseline else {})
    for place, (method, name) in enumerate(methods.items()):
        fill, stock = summary.curve(method)
        shown, colour = (fill >= lowest) | (np.arange(len(fill)) == UNSHIFTED), plots.COLOURS[place]
        layers.append(
            plots.points(
                100 * fill[shown], stock[shown], name, marker="", linestyle="-", color=colour
            )
        )
        layers.append(
            plots.points(100 * fill[UNSHIFTED], stock[UNSHIFTED], markersize=7, color=colour)
        )
    note = (
        "On the held-out periods. A dot is a method as it was fitted, and its line moves all "
        "safety factors together."
    )
    panels = [plots.panel("fill rate, %", "stock, in periods of demand", *layers)]
    return Figure("service", "The stock that each fill rate needs", panels, note)
