"""The dates and the unit costs that a plan's files show."""

import re
from collections.abc import Iterable
from datetime import date, timedelta

import numpy as np

from engine.core.arrays import Floats
from sweep.planning.task import ProductCase
from sweep.problems.inventory.sales.demand import Sales
from sweep.problems.keyed_table import KeyedTable
from sweep.support.wording import counted
from sweep.tables.durations import PeriodLength

# By product and node, either of which may be "" for all.
Costs = dict[tuple[str, str], float]


def dates_of(sales: Sales, cases: Iterable[ProductCase], is_regrouped: bool) -> str:
    """The history's first and last period, the next one, its length, and the lead times."""
    last, length = sales.last_period, sales.period_length
    unit = f"A period is {length}" if length.days else "The sales do not say how long a period is"
    times = {int(time) for case in cases for time in case.product.network.lead_time}
    lead = f"Lead times are {min(times)} to" if len(times) > 1 else "The lead time is"
    return (
        f"The history runs from {sales.first_period} to {last}, and the plan is for "
        f"{_after(last, length, is_regrouped)}. {unit}. {lead} {counted(max(times), 'period')}."
    )


def _after(last: str, length: PeriodLength, is_regrouped: bool) -> str:
    dated = re.fullmatch(r"([12]\d{3})-(\d\d)(-\d\d)?", last)
    if dated and length == PeriodLength(1, "month"):
        year, month = divmod(12 * int(dated[1]) + int(dated[2]), 12)
        return f"{year}-{month + 1:02}"
    if dated and dated[3] and length.days and length.unit in ("day", "week"):
        day = date.fromisoformat(last) + timedelta(length.days)
        return f"{day:%G-W%V}" if is_regrouped and length.unit == "week" else str(day)
    return f"the period after {'that of ' * bool(dated and dated[3])}{last}"


def read_costs(nodes: KeyedTable) -> Costs:
    if (price := nodes.column("price")) is None:
        return {}
    keys = nodes.column("product"), nodes.column("node")
    product, node = ([""] * len(nodes.rows) if at is None else nodes.cells(at) for at in keys)
    rows = zip(product, node, nodes.numbers(price)[:, 0].tolist(), strict=True)
    return {(name, place): cost for name, place, cost in rows if cost >= 0}


def unit_costs(name: str, case: ProductCase, costs: Costs) -> Floats | None:
    """The stock's come first. A node without one has the mean of the product's others."""
    nodes = case.product.network.nodes
    found = case.stock.unit_cost if case.stock else np.full(len(nodes), np.nan)
    for keys in [(name, n) for n in nodes], [(name, "")], [("", n) for n in nodes], [("", "")]:
        found = np.where(np.isnan(found), [costs.get(key, np.nan) for key in keys], found)
    return None if np.isnan(found).all() else np.nan_to_num(found, nan=float(np.nanmean(found)))
