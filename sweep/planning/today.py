"""The dates and the unit costs that a plan's files show."""

import re
from collections.abc import Iterable
from datetime import date, timedelta

import numpy as np

from engine.core.arrays import Floats
from sweep.planning.task import ProductCase
from sweep.support.wording import counted
from sweep.tables.durations import PeriodLength
from sweep.tables.file import text_of
from sweep.tables.table import InputTable

# By product and node, either of which may be "" for all.
Costs = dict[tuple[str, str], float]


def dates_of(notes: Iterable[str], length: PeriodLength, is_regrouped: bool) -> str:
    """The history's first and last period, as the notes on the sales name them, and the next."""
    if not (found := re.search(r"periods? of .*, from (.+?) to (.+?)\.(\s|$)", "\n".join(notes))):
        return ""
    unit = f"A period is {length}" if length.days else "The sales do not say how long a period is"
    coming = _after(found[2], length, is_regrouped)
    return f"The history runs from {found[1]} to {found[2]}, and the plan is for {coming}. {unit}."


def lead_times_of(cases: Iterable[ProductCase]) -> str:
    times = {int(time) for case in cases for time in case.product.network.lead_time}
    shortest = f"{min(times)} to " if len(times) > 1 else ""
    return f"Lead times are {shortest}{counted(max(times), 'period')}."


def _after(last: str, length: PeriodLength, is_regrouped: bool) -> str:
    if not (length.days and re.fullmatch(r"[12]\d{3}-\d\d-\d\d", last)):
        return f"the period after {last}"
    day = date.fromisoformat(last)
    if length.unit in ("day", "week"):
        day += timedelta(length.days)
        return f"{day:%G-W%V}" if is_regrouped and length.unit == "week" else str(day)
    if length != PeriodLength(1, "month"):
        return f"the period after that of {last}"
    return f"{day.replace(day=28) + timedelta(4):%Y-%m}"


def read_costs(nodes: InputTable) -> Costs:
    if (price := nodes.column("price")) is None:
        return {}
    keys = nodes.column("product"), nodes.column("node")
    product, node = (
        ["" if at is None else text_of(row.cells[at]) for row in nodes.rows] for at in keys
    )
    rows = zip(product, node, nodes.numbers(price)[:, 0].tolist(), strict=True)
    return {(name, place): cost for name, place, cost in rows if cost >= 0}


def unit_costs(name: str, case: ProductCase, costs: Costs) -> Floats | None:
    """The stock's come first. A node without one has the mean of the product's others."""
    nodes = case.product.network.nodes
    found = case.stock.unit_cost if case.stock else np.full(len(nodes), np.nan)
    for keys in [(name, n) for n in nodes], [(name, "")], [("", n) for n in nodes], [("", "")]:
        found = np.where(np.isnan(found), [costs.get(key, np.nan) for key in keys], found)
    return None if np.isnan(found).all() else np.nan_to_num(found, nan=float(np.nanmean(found)))
