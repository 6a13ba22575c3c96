"""Kinds of plot. Each takes its data and labels, and gives a panel that draws them."""

import textwrap
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

import numpy as np
from matplotlib.ticker import AutoLocator, LogLocator, NullLocator
from numpy.typing import ArrayLike

from sweep.analysis.statistics import Estimate
from sweep.support.wording import visible

Panel = Callable[[Any], None]
Item = TypeVar("Item")

# Okabe and Ito's colours and then Tol's, which stay distinct for colour-blind readers.
COLOURS = [
    *("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#777777", "#9a8c00"),
    *("#332288", "#882255", "#99cc66", "#ee3377", "#8c510a", "#44bbaa", "#aa88ee", "#bbbbbb"),
]
INK = "#1d2530"
MOST_PANELS = 60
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


def wrapped(text: str, width: int, lines: int = 4) -> str:
    """On a few lines. A text that is too long for them loses its middle."""
    text, room = visible(text), width * lines
    if len(text) > room:
        text = f"{text[: room // 2 - 1]}…{text[-(room // 2) :]}"
    if len(text) <= width:
        return text
    phrases = text.split(", ")
    if max(map(len, phrases)) >= width:
        return textwrap.fill(text, width)
    # Lines then break only at commas.
    joined = ", ".join(phrase.replace(" ", "\0") for phrase in phrases)
    return textwrap.fill(joined, width, break_on_hyphens=False).replace("\0", " ")


def panel(x: str, y: str, *layers: Panel, title: str = "", log_x: bool = False) -> Panel:
    """Labelled axes, with layers drawn on them."""

    def draw(axes: Any) -> None:
        inches = axes.figure.get_figwidth() / axes.get_gridspec().ncols
        letters = int(13 * (inches - 0.4))
        axes.set(xlabel=wrapped(x, letters), ylabel=wrapped(y, 36))
        # A title whose height is given spares Matplotlib a slow search for it.
        axes.set_title(wrapped(title, letters), y=1)
        for layer in layers:
            layer(axes)
        if log_x and axes.dataLim.x1 > 0:
            axes.set_xscale("log")
            axes.xaxis.set_major_formatter(lambda value, _: f"{value:,.10g}")
            axes.xaxis.set_minor_locator(NullLocator())
            low, high = axes.get_xlim()
            if high < 6 * low:
                axes.xaxis.set_major_locator(AutoLocator())
            elif high < 30 * low:
                axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
            else:
                # As many as can be written out side by side.
                room = letters // (len(f"{max(high, 1 / low):,.0f}") + 1)
                axes.xaxis.set_major_locator(LogLocator(numticks=max(room + 1, 3)))

    return draw


def layout(count: int) -> tuple[tuple[float, float] | None, int]:
    """The size of each of so many panels of one kind, and how many stand side by side."""
    if count <= 4:
        return None, 3 if count == 3 else 2
    if count <= 12:
        return (3.5, 2.7), 3
    return (2.2, 1.9), min((6, 5), key=lambda columns: -count % columns if count > 30 else 0)


def in_percent(plain: Panel) -> Panel:
    """With the x axis in percent."""

    def draw(axes: Any) -> None:
        plain(axes)
        axes.xaxis.set_major_formatter(lambda value, _: f"{100 * value:.10g}%")

    return draw


def band(x: ArrayLike, y: Sequence[Estimate], label: str = "", **style: Any) -> Panel:
    def draw(axes: Any) -> None:
        mean = np.array([point.mean for point in y])
        margin = np.array([point.margin for point in y])
        low, high = mean - margin, mean + margin
        # A cost that is never negative has no band below zero, and minus a cost none above.
        if not (mean < 0).any():
            low = np.maximum(low, 0)
        elif not (mean > 0).any():
            high = np.minimum(high, 0)
        (line,) = axes.plot(x, mean, label=label, **style)
        axes.fill_between(x, low, high, color=line.get_color(), alpha=0.15, lw=0)

    return draw


def points(x: ArrayLike, y: ArrayLike, label: str = "", **style: Any) -> Panel:
    defaults = {"marker": "o", "linestyle": ""}
    return lambda axes: axes.plot(x, y, label=label, **(defaults | style))


def mark(x: float) -> Panel:
    """A vertical line."""
    return lambda axes: axes.axvline(x, color=COLOURS[1], linewidth=1)


def means(x: Sequence[Estimate], y: Sequence[Estimate], label: str = "", **style: Any) -> Panel:
    """Without intervals, which would show how instances differ and not how the points do."""
    return points([each.mean for each in x], [each.mean for each in y], label, **style)


def intervals(names: Sequence[str], values: Sequence[Estimate], stressed: Sequence[bool]) -> Panel:
    """A row for each name, from the top down, beside a line at zero."""

    def draw(axes: Any) -> None:
        axes.axvline(0, color=INK, linewidth=0.8)
        for row, (value, is_stressed) in enumerate(zip(values, stressed, strict=True)):
            colour = COLOURS[0] if is_stressed else "#8a94a0"
            axes.errorbar(value.mean, row, xerr=np.nan_to_num(value.margin), fmt="o", color=colour)
        axes.set_yticks(range(len(names)), [wrapped(name, 40) for name in names], size=8)
        axes.set_ylim(len(names) - 0.5, -0.5)
        axes.locator_params(axis="x", nbins=5)
        axes.grid(axis="y", visible=False)

    return draw


def dots(
    rows: Sequence[str], series: Mapping[str, tuple[str, Sequence[Estimate]]], is_named: bool
) -> Panel:
    """In each row, a mean and an interval for each series, which has a colour and a value a row."""

    def draw(axes: Any) -> None:
        axes.axvline(0, color=INK, linewidth=0.8)
        places, size = np.arange(len(rows)), 4 if len(series) < 6 else 2.5
        for index, (label, (colour, values)) in enumerate(series.items()):
            mean, margin, _ = np.array(values).T
            heights = places + 0.7 * ((index + 0.5) / len(series) - 0.5)
            margin = np.nan_to_num(margin)
            if np.isfinite(mean).any():
                axes.hlines(heights, mean - margin, mean + margin, color=colour, linewidth=1)
            axes.plot(mean, heights, "o", color=colour, label=label, markersize=size)
        axes.set_yticks(places, [wrapped(row, 30) * is_named for row in rows])
        axes.set_yticks(places + 0.5, minor=True)
        axes.tick_params(axis="y", which="both", length=0)
        axes.set_ylim(len(rows) - 0.5, -0.5)
        if axes.get_xscale() == "linear":
            axes.locator_params(axis="x", nbins=6)
        axes.grid(axis="y", visible=False)
        axes.grid(axis="y", which="minor")

    return draw


def bars(groups: Sequence[str], series: Mapping[str, Sequence[Estimate]]) -> Panel:
    def draw(axes: Any) -> None:
        width, places = 0.8 / len(series), np.arange(len(groups))
        for index, (label, values) in enumerate(series.items()):
            margins = np.nan_to_num([value.margin for value in values])
            heights, offset = (
                np.array([value.mean for value in values]),
                (index + 0.5) * width - 0.4,
            )
            reach = [np.minimum(margins, np.nan_to_num(abs(heights))), margins]
            errors = {"yerr": reach, "error_kw": {"elinewidth": 0.8}} if margins.any() else {}
            axes.bar(places + offset, heights, width, label=label, **errors)
        categories(groups)(axes)

    return draw


def categories(names: Sequence[str]) -> Panel:
    """Names along the x axis."""

    def draw(axes: Any) -> None:
        crowded = len(names) * max(map(len, names), default=0) > 50
        axes.set_xticks(
            range(len(names)),
            [wrapped(name, 30, 1) for name in names],
            rotation=90 if crowded else 0,
        )
        axes.grid(axis="x", visible=False)

    return draw


def heat(
    columns: Sequence[str],
    rows: Sequence[str],
    values: ArrayLike,
    label: str,
    is_high_best: bool = True,
) -> Panel:
    def draw(axes: Any) -> None:
        grid = np.ma.masked_invalid(values)
        mesh = axes.pcolormesh(
            grid, cmap="viridis" if is_high_best else "viridis_r", edgecolors="white", linewidth=0.5
        )
        axes.figure.colorbar(mesh, label=wrapped(label, 36))
        for axis, names in (axes.xaxis, columns), (axes.yaxis, rows):
            step = 1 + len(names) // 13
            axis.set_ticks(
                np.arange(len(names))[::step] + 0.5, [wrapped(name, 14) for name in names[::step]]
            )
        axes.grid(visible=False)
        if len(columns) * min(max(map(len, columns)), 14) > 44:
            axes.tick_params(axis="x", labelrotation=90)
        if len(rows) > 12 or len(columns) > 7:
            return
        for row, column in np.argwhere(np.isfinite(grid.data)):
            value = grid[row, column]
            colour = "black" if abs(mesh.norm(value) - (not is_high_best)) > 0.6 else "white"
            axes.text(
                column + 0.5, row + 0.5, f"{value:.4g}", ha="center", va="center", color=colour
            )

    return draw


def spread(items: Sequence[Item], most: int) -> list[Item]:
    """Up to `most` items, evenly spaced, with both ends."""
    if len(items) <= most:
        return list(items)
    return [items[round(index * (len(items) - 1) / (most - 1))] for index in range(most)]
