"""What a plan means today: its dates, orders and values. No trial depends on any of it."""

import json
import math
from collections import Counter
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Self

import numpy as np

from engine.core.arrays import Floats
from engine.core.problem import Columns
from sweep.core.result import Result
from sweep.planning.summary import PlanSummary, product_of
from sweep.planning.task import ProductCase
from sweep.support.files import atomically
from sweep.support.wording import counted, listing

ORDER_COLUMNS = ["product", "node", "supplier", "order", "order_value"]


@dataclass
class Orders:
    """The report is written again from this, without the user's files."""

    # A digest of the trials that it goes with.
    trials: str = ""
    dates: str = ""
    # By `ORDER_COLUMNS`, for each order above 0.
    rows: list[list[Any]] = field(default_factory=list)
    # A product, and a remark on its stock.
    remarks: list[list[str]] = field(default_factory=list)
    # By product with a unit cost: the most that its levels, stock or unmet demand are worth.
    at_stake: dict[str, float] = field(default_factory=dict)
    totals: dict[str, float] = field(default_factory=dict)

    def add(self, result: Result, case: ProductCase, levels: Floats) -> Columns:
        """Gives the product's further columns of the plan."""
        name, columns = product_of(result), {}
        totals, amounts = Counter(self.totals), {"level": levels}
        if stock := case.stock:
            orders = self._orders(name, case, levels)
            columns = {"on_hand": stock.on_hand, "on_order": stock.on_order, "order": orders}
            amounts |= {"stock": stock.on_hand, "order": orders}
            totals.update(
                orders=int((orders > 0).sum()), unknown_orders=int(np.isnan(orders).sum())
            )
        if (cost := case.unit_cost) is not None:
            values = {f"{kind}_value": (each * cost).round(2) for kind, each in amounts.items()}
            columns |= {"unit_cost": cost, **values}
            worth = {kind: float(np.nansum(each)) for kind, each in values.items()}
            unmet = result.metrics["backtest_demand"] * (1 - result.metrics["backtest_fill_rate"])
            self.at_stake[name] = round(max(unmet * float(cost.mean()), *worth.values()), 2)
            if stock:
                # What one node orders from another is moved, and not bought.
                outside = 1 - case.product.network.between_nodes.sum(axis=0)
                worth["purchase_value"] = float(np.nansum(values["order_value"] * outside))
            totals.update(worth, products_with_cost=1)
        self.totals = {kind: round(total, 2) for kind, total in totals.items()}
        return {name: list(map(_plain, values.tolist())) for name, values in columns.items()}

    def _orders(self, name: str, case: ProductCase, levels: Floats) -> Floats:
        assert case.stock
        gaps = levels - case.stock.on_hand - case.stock.on_order
        # Where nothing is to be held, there is nothing to order whatever the stock is.
        gaps[np.isnan(gaps) & (levels == 0)] = 0
        orders, remarks = case.product.orders(gaps), list(case.stock.remarks)
        nodes = np.array(case.product.network.nodes)
        if np.isnan(gaps).any():
            remarks.append(
                f"Its stock at {listing(nodes[np.isnan(gaps)])} is unknown, so it has no order at "
                f"{listing(nodes[np.isnan(orders)])}."
            )
        self.remarks += [[name, remark] for remark in remarks]
        return orders

    def sentences(self, summary: PlanSummary) -> list[str]:
        """All that is said of a plan. The dates come first, as they say what a period is."""
        totals, products = self.totals, len(summary.backtest)
        lines = [*filter(None, [self.dates]), *summary.sentences()]
        if "orders" in totals:
            lines.append(f"Today's stock calls for {counted(int(totals['orders']), 'order')}.")
        if unknown := int(totals.get("unknown_orders", 0)):
            lines[-1] += f" For want of a stock figure, {counted(unknown, 'is', 'are')} left blank."
        if valued := int(totals.get("products_with_cost", 0)):
            lines.append(f"At unit cost, the levels are worth {totals['level_value']:,.0f}.")
            if "purchase_value" in totals:
                lines[-1] += (
                    f" The stock on hand is worth {totals['stock_value']:,.0f}, and the orders to "
                    f"external sources {totals['purchase_value']:,.0f}."
                )
            if valued < products:
                lines[-1] += (
                    f" That leaves out {counted(products - valued, 'product')} with no cost."
                )
        return lines

    def write(self, path: Path) -> None:
        with atomically(path) as file:
            file.write(json.dumps(asdict(self)).encode())

    @classmethod
    def read(cls, path: Path, trials: str) -> Self:
        """Empty if the file is missing or damaged, or goes with other trials."""
        try:
            found = cls(**json.loads(path.read_bytes()))
        except (OSError, ValueError, TypeError):
            return cls()
        return found if found.trials == trials else cls()


def _plain(value: float) -> float | None:
    if math.isnan(value):
        return None
    return int(value) if value.is_integer() and abs(value) < 2**53 else round(value, 9)
