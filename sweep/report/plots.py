"""Kinds of plot. Each takes its data and labels, and gives a panel that draws them."""

import textwrap
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.ticker import FuncFormatter, NullFormatter
from numpy.typing import ArrayLike

from sweep.analysis.statistics import Estimate, estimate
from sweep.core.result import Result, Unit

Panel = Callable[[Any], None]

# Okabe and Ito's colours, which stay distinct for colour-blind readers.
COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555", "#9a8c00"]
STYLE: Any = {
    "axes.prop_cycle": f"cycler(color={COLOURS})",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlesize": 9,
    "axes.formatter.useoffset": False,
    "grid.color": "#e6e9ee",
    "font.size": 9,
    "legend.fontsize": 8,
    "legend.frameon": False,
    "lines.markersize": 4,
    "svg.fonttype": "none",
    "svg.hashsalt": "stocksweep",
    # A dollar sign in a user's name is no formula.
    "text.parse_math": False,
}


def panel(x: str, y: str, *layers: Panel, title: str = "", log_x: bool = False) -> Panel:
    """Labelled axes, with layers drawn on them."""

    def draw(axes: Any) -> None:
        axes.set(xlabel=x, ylabel=y, title=textwrap.fill(title, 48))
        for layer in layers:
            layer(axes)
        if log_x and axes.has_data():
            axes.set_xscale("log")
            axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
            axes.xaxis.set_minor_formatter(NullFormatter())
        handles, labels = axes.get_legend_handles_labels()
        if len(labels) > 1:
            axes.legend(handles, [textwrap.fill(label, 60) for label in labels])

    return draw


def band(x: ArrayLike, y: Sequence[Estimate], label: str = "", **style: Any) -> Panel:
    def draw(axes: Any) -> None:
        mean, margin = (np.array([point[part] for point in y]) for part in (0, 1))
        (line,) = axes.plot(x, mean, label=label, **style)
        axes.fill_between(x, mean - margin, mean + margin, color=line.get_color(), alpha=0.15, lw=0)

    return draw


def convergence(
    results: Sequence[Result],
    label: str,
    unit: Unit = "evaluations",
) -> Panel:
    """The mean best fitness so far. A search that has stopped keeps its last value."""
    axis = 0 if unit == "steps" else 1
    first = max((result.curve[0][axis] for result in results if result.curve), default=1)
    last = max((result.metrics[unit] for result in results), default=1)
    budgets = np.unique(np.geomspace(max(first, 1), max(last, first, 1), 60).round())
    means = [estimate(r.fitness_by(budget, unit) for r in results) for budget in budgets]
    return band(budgets, means, label, **({"marker": "o"} if len(budgets) == 1 else {}))


def points(x: ArrayLike, y: ArrayLike, label: str = "", **style: Any) -> Panel:
    defaults = {"marker": "o", "linestyle": ""}
    return lambda axes: axes.plot(x, y, label=label, **(defaults | style))


def crosses(x: Sequence[Estimate], y: Sequence[Estimate], label: str = "", **style: Any) -> Panel:
    """Points with their intervals in both directions."""

    def draw(axes: Any) -> None:
        means = ([point.mean for point in part] for part in (x, y))
        x_margin, y_margin = (np.nan_to_num([point.margin for point in part]) for part in (x, y))
        axes.errorbar(*means, y_margin, x_margin, "o", label=label, elinewidth=0.6, **style)

    return draw


def bars(groups: Sequence[str], series: Mapping[str, Sequence[Estimate]]) -> Panel:
    def draw(axes: Any) -> None:
        width, places = 0.8 / len(series), np.arange(len(groups))
        for index, (label, values) in enumerate(series.items()):
            margins = np.nan_to_num([value.margin for value in values])
            heights, offset = [value.mean for value in values], (index + 0.5) * width - 0.4
            errors = {"yerr": margins, "error_kw": {"elinewidth": 0.8}} if margins.any() else {}
            axes.bar(places + offset, heights, width, label=label, **errors)
        categories(groups)(axes)

    return draw


def categories(names: Sequence[str]) -> Panel:
    """Names along the x axis."""

    def draw(axes: Any) -> None:
        crowded = len(names) * max(map(len, names), default=0) > 50
        axes.set_xticks(range(len(names)), names, rotation=90 * crowded)
        axes.grid(axis="x", visible=False)

    return draw


def against_time(results: Sequence[Result], label: str) -> Panel:
    """Takes each trial's evaluations as evenly spread over its seconds."""
    shares = np.geomspace(0.005, 1, 60)
    spent = [
        [r.fitness_by(share * r.metrics["evaluations"], "evaluations") for r in results]
        for share in shares
    ]
    seconds = estimate(result.metrics["seconds"] for result in results).mean
    return band(shares * seconds, [estimate(values) for values in spent], label)


def heat(columns: Sequence[str], rows: Sequence[str], values: ArrayLike, label: str) -> Panel:
    def draw(axes: Any) -> None:
        grid = np.ma.masked_invalid(values)
        mesh = axes.pcolormesh(grid, cmap="viridis", edgecolors="white", linewidth=0.5)
        axes.figure.colorbar(mesh, label=label)
        for axis, names in (axes.xaxis, columns), (axes.yaxis, rows):
            step = 1 + len(names) // 13
            axis.set_ticks(np.arange(len(names))[::step] + 0.5, names[::step])
        axes.grid(visible=False)
        for row, column in np.argwhere(np.isfinite(grid.data)) if max(grid.shape) <= 12 else ():
            value = grid[row, column]
            colour = "black" if mesh.norm(value) > 0.6 else "white"
            axes.text(
                column + 0.5, row + 0.5, f"{value:.4g}", ha="center", va="center", color=colour
            )

    return draw
