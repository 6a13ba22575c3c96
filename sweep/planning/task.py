"""One product's trial: its plan, its backtest, and what a planner should know about it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from engine.core.arrays import Floats
from engine.core.problem import Columns, Outcome
from engine.core.streams import Streams
from engine.problems.inventory.extensions import MovingLevels
from engine.problems.inventory.objective import Service
from engine.problems.inventory.planning.methods import LAST_SEASON, METHODS
from engine.problems.inventory.planning.one_offs import FEW_SALES
from engine.problems.inventory.planning.plan import (
    LevelPlan,
    baseline_levels,
    make_plan,
    textbook_levels,
)
from engine.problems.inventory.planning.replay import Product
from engine.problems.inventory.simulator import closing_stock, simulate
from sweep.core.task import Output, Task, Turn
from sweep.planning.stock import Stock
from sweep.problems.inventory.networks import identify
from sweep.support.errors import InputError
from sweep.support.wording import counted, listing

# Added to every safety factor, these trace the curve of stock against service. One of them is 0.
SHIFTS = np.array([-3, -2, -1.5, -1, -0.7, -0.4, -0.2, 0, 0.2, 0.4, 0.7, 1, 1.5, 2, 3, 5])
UNSHIFTED = int(np.flatnonzero(SHIFTS == 0)[0])
# A backtest that misses the target by more than this is worth a look.
TOLERANCE = 0.02
_FEW_PERIODS = 12
# Raise this when a change of the method alters any plan.
_METHOD_VERSION = b"2"
FORMULA = "smoothing formula"


@dataclass(frozen=True)
class ProductCase:
    """All that was read for one product."""

    product: Product
    service: Service
    # The first held-out period.
    split: int
    own_levels: Floats | None
    remarks: list[str]
    # These decide no level, and so are no part of the trial's id.
    dates: str = ""
    stock: Stock | None = None
    unit_cost: Floats | None = None

    def constant(self, levels: Floats) -> MovingLevels:
        rows = np.ones((len(self.product.demand) + 1, 1))
        return MovingLevels(levels * rows, 0 * levels * rows, are_whole=False)

    def replay(self, levels: MovingLevels) -> tuple[Floats, Floats]:
        """For each shift: the fill rate of the held-out periods, and their mean stock."""
        periods, nodes = self.product.demand.shape
        model = self.product.model(levels, self.split, periods)
        assert model.extensions
        free = model.extensions._replace(order_cost=np.zeros(nodes), backorder_cost=0.0)
        counting = model._replace(holding_cost=np.ones(nodes), extensions=free)
        stock, lost = simulate(counting, SHIFTS[:, np.newaxis] * np.ones(nodes), False)
        return 1 - lost[:, 0] / (model.demanded.sum() or 1), stock[:, 0] / (periods - self.split)


@dataclass(frozen=True)
class PlanTask(Task[ProductCase]):
    """Plans one product. Its fitness is the fill rate of the backtest."""

    case: ProductCase | None = None
    # Why it cannot be planned.
    fault: str = ""

    def build(self, streams: Streams) -> ProductCase:
        if not self.case:
            raise InputError(self.fault)
        # A copy, so that what the product works out is not kept with the task.
        product = self.case.product
        return replace(self.case, product=product.with_demand(product.demand))

    def run(self, instance: ProductCase, turn: Turn) -> Output:
        plan = make_plan(instance.product, instance.service, instance.split)
        outcome = replace(_outcome(instance, plan), solution=plan.final_levels)
        return Output(outcome.metrics["backtest_fill_rate"], outcome)

    def headline(self) -> tuple[str, ...]:
        return "backtest_fill_rate", "mean_stock"

    def expected_seconds(self) -> float:
        return 0.002 + (5e-6 * self.case.product.demand.size if self.case else 0.0)

    def contents(self) -> bytes:
        """All that decides the plan, in a form that identifies it."""
        if not (case := self.case):
            return self.fault.encode()
        own = b"" if case.own_levels is None else case.own_levels.tobytes()
        shape = repr((case.product.demand.shape, case.product.season, case.remarks)).encode()
        network, demand = identify(case.product.network), case.product.demand.tobytes()
        return b"".join([_METHOD_VERSION, network, shape, demand, own])


def _outcome(case: ProductCase, plan: LevelPlan) -> Outcome:
    product, split = case.product, case.split
    metrics = {
        "backtest_demand": product.demand[split:].sum(),
        "backtest_periods": len(product.demand) - split,
        "uses_formula": float(plan.is_formula),
    }
    curves: dict[str, Floats] = {}
    for prefix, each in (
        ("", plan.levels),
        ("baseline_", baseline_levels(product, case.service, split)),
        ("textbook_", textbook_levels(product, case.service, split)),
    ):
        fill, stock = case.replay(each)
        curves |= {f"{prefix}fill_rate": fill, f"{prefix}stock": stock}
        metrics[f"{prefix or 'backtest_'}fill_rate"] = fill[UNSHIFTED]
        metrics[f"{prefix}mean_stock"] = stock[UNSHIFTED]
    if case.own_levels is not None:
        own_fill, own_stock = case.replay(case.constant(case.own_levels))
        metrics |= {"own_fill_rate": own_fill[UNSHIFTED], "own_mean_stock": own_stock[UNSHIFTED]}
    first, levels = product.first_simulated(split), product.levels(plan.levels)[:-1]
    tables = {
        "plan": _plan_table(product, plan),
        "service": {name: values.tolist() for name, values in curves.items()},
        "backtest": {"period": list(range(first, len(levels))), "levels": levels[first:].tolist()},
        "history": _history(case, plan),
    }
    remarks = _remarks(case, plan, metrics["backtest_fill_rate"])
    return Outcome(metrics, tables, [*case.remarks, *remarks])


def _plan_table(product: Product, plan: LevelPlan) -> Columns:
    rate, levels = plan.forecast.total[-1] / product.cover, plan.final_levels
    return {
        "node": list(product.network.nodes),
        "level": levels.tolist(),
        "forecast": rate.tolist(),
        "safety_stock": (levels - plan.cycle_stock).tolist(),
        "periods_of_cover": [
            level / each if each else None for level, each in zip(levels, rate, strict=True)
        ],
        "method": [
            (FORMULA if plan.is_formula and each != LAST_SEASON else METHODS[each]) if r else ""
            for each, r in zip(plan.forecast.method[-1], rate, strict=True)
        ],
    }


def _history(case: ProductCase, plan: LevelPlan) -> Columns:
    """Of all nodes together, for the product's chart. The stock is that of the backtest."""
    product, periods = case.product, len(case.product.demand)
    flows = plan.forecast.total[:-1] / product.cover
    own = flows - flows @ product.network.between_nodes.T
    model = product.model(plan.levels, case.split, periods)
    stock = closing_stock(model, np.zeros(flows.shape[1]))[model.warmup :].sum(axis=1)
    sells = product.demand.any(axis=0)
    series = {
        "demand": product.demand.sum(axis=1),
        "forecast": own[:, sells].sum(axis=1),
        "stock": stock,
    }
    return {name: [float(f"{value:.4g}") for value in values] for name, values in series.items()}


def _remarks(case: ProductCase, plan: LevelPlan, fill_rate: float) -> Iterator[str]:
    demand, names = case.product.demand, np.array(case.product.network.nodes)
    sells, sold_before = demand.any(axis=0), demand[: case.split].any(axis=0)
    is_closed = sells & (plan.forecast.total[-1] == 0)
    if not sells.any():
        yield "It has no demand, so its levels are 0."
    elif (is_resting := is_closed & (plan.forecast.method[-1] == LAST_SEASON)).any():
        yield f"It is out of season at {listing(names[is_resting])}, where its level is 0 for now."
    elif (is_closed == sells).all():
        yield "It seems discontinued, so its levels are 0."
    elif is_closed.any():
        yield f"It has stopped selling at {listing(names[is_closed])}, where its level is 0."
    history = len(demand) - case.product.launch
    selling = int(demand.any(axis=1).sum())
    if len(plan.cautious):
        yield (
            f"Its sales at {listing(names[plan.cautious])} are too few or too uneven to go by, so "
            "its level there is kept low. Set it by hand if you know more."
        )
    elif sold_before.any() and selling <= FEW_SALES and history >= _FEW_PERIODS:
        yield f"It has sold in only {counted(selling, 'period')}, so its levels are uncertain."
    if sells.any() and not sold_before.any():
        yield (
            f"It is new, with {counted(history, 'period')} of sales. The backtest includes its "
            "launch."
        )
    elif sells.any() and history < _FEW_PERIODS:
        yield f"It has only {counted(history, 'period')} of history, so its levels are uncertain."
    elif (is_new := sells & ~sold_before).any():
        yield f"It began to sell at {listing(names[is_new])} only in the held-out periods."
    for period, node in plan.one_offs:
        yield (
            f"The sale of {demand[period, node]:,g} at {names[node]} in period {period} is taken "
            "for a one-off, and the levels do not provide for another."
        )
    if (capped := plan.final_levels >= case.product.network.capacity).any():
        yield f"Its level is held down by the capacity at {listing(names[capped])}."
    if fill_rate < case.service.fill_rate - TOLERANCE:
        yield (
            f"Its fill rate in the backtest is {fill_rate:.1%}, against a target of "
            f"{case.service.fill_rate:.1%}."
        )
