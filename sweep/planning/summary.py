"""A catalogue's results together, without the bulk of their tables."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from engine.core.arrays import Floats
from sweep.core.result import Result
from sweep.planning.task import FORMULA, SHIFTS, TOLERANCE, UNSHIFTED
from sweep.support.wording import counted

_COLUMNS = {
    "demand": "backtest_demand",
    "fill_rate": "backtest_fill_rate",
    **{name: name for name in ("mean_stock", "textbook_fill_rate", "textbook_mean_stock")},
    **{name: name for name in ("own_fill_rate", "own_mean_stock")},
    **{name: name for name in ("baseline_fill_rate", "baseline_mean_stock")},
}
BACKTEST_COLUMNS = ["product", *_COLUMNS, "planned_with"]
# The plan; the smoothing formula, which results of release 0.2.0 lack; and constant levels.
_METHODS = ("", "baseline_", "textbook_")


def product_of(result: Result) -> str:
    return str(result.settings["demand.product"])


@dataclass
class PlanSummary:
    target: float = 0.0
    # Held out.
    periods: int = 0
    # A row for each planned product.
    backtest: list[dict[str, Any]] = field(default_factory=list)
    # A product, whether it was planned, and the remark or the cause.
    exceptions: list[tuple[str, str, str]] = field(default_factory=list)
    # For each method, at each shift: the units sold, and the mean stock.
    _totals: Floats = field(default_factory=lambda: np.zeros((len(_METHODS), 2, len(SHIFTS))))

    def add(self, result: Result) -> None:
        product = product_of(result)
        if not result.finished:
            self.exceptions.append(
                (product, "not planned", result.reason.removeprefix("InputError: "))
            )
            return
        self.target = result.settings["objective.fill_rate"]
        self.periods = int(result.metrics["backtest_periods"])
        values = {
            name: result.metrics[metric]
            for name, metric in _COLUMNS.items()
            if metric in result.metrics
        }
        method = FORMULA if result.metrics.get("uses_formula") else "forecast"
        self.backtest.append({"product": product, **values, "planned_with": method})
        self.exceptions += [(product, "planned", note) for note in result.notes]
        curves = result.tables["service"]
        for totals, prefix in zip(self._totals, _METHODS, strict=True):
            if f"{prefix}stock" in curves:
                sold = values["demand"] * np.array(curves[f"{prefix}fill_rate"])
                totals += [sold, curves[f"{prefix}stock"]]

    @property
    def demand(self) -> float:
        return float(sum(row["demand"] for row in self.backtest))

    @property
    def unplanned(self) -> int:
        return sum(state == "not planned" for _, state, _ in self.exceptions)

    @property
    def has_baseline(self) -> bool:
        return all("baseline_fill_rate" in row for row in self.backtest)

    def curve(self, method: str = "") -> tuple[Floats, Floats]:
        """Fill rates, and the periods of stock that each needs."""
        sold, stock = self._totals[_METHODS.index(method)]
        if not (demand := self.demand):
            return np.ones(len(SHIFTS)), np.zeros(len(SHIFTS))
        return sold / demand, stock * self.periods / demand

    def saving(self, method: str) -> float | None:
        """The share of that method's stock that the plan saves, at the plan's fill rate."""
        (fill, stock), (their_fill, their_stock) = self.curve(), self.curve(method)
        their_fill = np.maximum.accumulate(their_fill)
        # Stock is close to linear in the logarithm of unmet demand.
        unmet = -np.log(np.maximum(1 - np.append(their_fill, fill[UNSHIFTED]), 1e-9))
        needed = np.interp(unmet[-1], unmet[:-1], their_stock)
        # Where several shifts meet all demand, the least of them does.
        if (is_equal := unmet[:-1] == unmet[-1]).any():
            needed = their_stock[is_equal].min()
        is_within = their_fill[0] <= fill[UNSHIFTED] <= their_fill[-1]
        return float(1 - stock[UNSHIFTED] / needed) if is_within and needed else None

    def figures(self) -> dict[str, Any]:
        # Without demand in the held-out periods, there is no fill rate to report.
        tested = {
            method + name: values[UNSHIFTED]
            for method in _METHODS
            for name, values in zip(
                ("fill_rate", "periods_of_stock"), self.curve(method), strict=True
            )
        }
        return {
            "products": len(self.backtest),
            "not_planned": self.unplanned,
            "target": self.target,
            "backtest_periods": self.periods,
            **{name: float(value) if self.demand else None for name, value in tested.items()},
            "mean_stock": float(self._totals[0, 1, UNSHIFTED]),
            "products_short": sum(
                row["fill_rate"] < self.target - TOLERANCE for row in self.backtest
            ),
            "products_with_formula": sum(row["planned_with"] == FORMULA for row in self.backtest),
            "baseline_saving": self.saving("baseline_"),
            # Against constant levels, as programs have come to expect. People are not shown it.
            "saving": self.saving("textbook_"),
        }

    def sentences(self) -> list[str]:
        if not self.backtest:
            return ["No product has been planned."]
        if not self.demand:
            held_out = counted(self.periods, "period")
            return [f"Nothing was sold in the last {held_out}, so the plan could not be tested."]
        found = self.figures()
        verdict = "meets" if found["fill_rate"] >= self.target else "misses"
        products = counted(len(self.backtest), "product")
        lines = [
            f"Expect a fill rate of about {found['fill_rate']:.1%}, which {verdict} the target of "
            f"{self.target:.1%}. That is what the method gave for {products} on the last "
            f"{counted(self.periods, 'period')}, using only what was known at the time.",
            f"It needed {found['mean_stock']:,.0f} units in stock on average, or "
            f"{found['periods_of_stock']:.2f} periods of demand.",
            *(self._against_baseline(found) if self.has_baseline else []),
            *self._against_own_levels(),
        ]
        short = counted(found["products_short"], "product was", "products were")
        short = short if found["products_short"] else "No product was"
        lines.append(f"{short} over {100 * TOLERANCE:g} points short of the target.")
        if self.unplanned:
            lines.append(f"{counted(self.unplanned, 'product')} could not be planned.")
        return lines

    def _against_baseline(self, found: dict[str, Any]) -> list[str]:
        line = (
            f"The usual {FORMULA}, which is the baseline, gave {found['baseline_fill_rate']:.1%} "
            f"with {found['baseline_periods_of_stock']:.2f} periods. "
        )
        if (saving := found["baseline_saving"]) is None:
            line += "The two could not be compared at an equal fill rate."
        elif abs(saving) <= 0.005:
            line += "At an equal fill rate, the plan needs as much stock."
        else:
            amount = f"{abs(saving):.0%} {'less' if saving >= 0 else 'more'}"
            line += f"At an equal fill rate, the plan needs {amount} stock."
        if not (count := found["products_with_formula"]):
            return [line]
        return [
            line,
            f"For {counted(count, 'product')} the formula did better before the held-out periods, "
            "so the plan uses it there.",
        ]

    def _against_own_levels(self) -> list[str]:
        rows = [row for row in self.backtest if "own_fill_rate" in row]
        if not (demand := sum(row["demand"] for row in rows)):
            return []
        results = [
            f"{sum(row[f'{prefix}fill_rate'] * row['demand'] for row in rows) / demand:.1%} with "
            f"{sum(row[f'{prefix}mean_stock'] for row in rows):,.0f} units"
            for prefix in ("own_", "")
        ]
        return [
            f"On {counted(len(rows), 'product')}, your own levels gave {results[0]}, and these "
            f"{results[1]}."
        ]
