"""A map of settings by instances, coloured by each one's difference from a reference."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import SymLogNorm
from matplotlib.lines import Line2D

from engine.core.arrays import Floats
from sweep.analysis.baseline import Versus
from sweep.analysis.dataset import CellResults
from sweep.reports import plots
from sweep.reports.document import Figure
from sweep.reports.naming import Names

_MOST_SETTINGS, _MOST_INSTANCES = 60, 150
_MARKERS = {"better": "^", "worse": "v"}
# In inches. A letter is that of the labels, which have 8 points.
_ROW, _NARROWEST, _WIDEST, _LETTER, _TIER = 0.23, 0.2, 1.1, 0.068, 0.21
_WIDTH = 7.0


class Entry(NamedTuple):
    """A difference in score, so that higher is better, and its verdict."""

    cell: CellResults
    difference: float
    verdict: str


def difference_map(versus: Sequence[Versus], names: Names, metric: str) -> Figure:
    entries = [Entry(each.cell, each.difference.mean, each.verdict) for each in versus]
    baselines = {
        names.describe(each.baseline_cell.settings, names.data.setting_axes) for each in versus
    }
    note = f"The baseline is {baselines.pop()}. " if len(baselines) == 1 else ""
    return settings_map("difference_map", entries, names, metric, "the baseline", note)


def settings_map(
    name: str, entries: Sequence[Entry], names: Names, metric: str, reference: str, note: str = ""
) -> Figure:
    rows, columns, left_out = _rows_and_columns(entries, names)
    values = np.full((len(rows), len(columns)), np.nan)
    verdicts = np.full(values.shape, "", dtype=object)
    row_of = {names.setting(cell): place for place, cell in enumerate(rows)}
    column_of = {tuple(names.instance_order(cell)): place for place, cell in enumerate(columns)}
    for cell, difference, verdict in entries:
        place = row_of.get(names.setting(cell)), column_of.get(tuple(names.instance_order(cell)))
        if None not in place:
            values[place], verdicts[place] = difference, verdict
    labels = [plots.wrapped(names.setting(cell), 44, lines=2) for cell in rows]
    width = min(max(_WIDTH / max(len(columns), 1), _NARROWEST), _WIDEST)
    tiers = _tiers(columns, names, width)
    row = max(_ROW * (1.4 if any("\n" in label for label in labels) else 1), 0.6 / (len(rows) or 1))
    box = (width * len(columns), row * len(rows))

    def draw(axes: Any) -> None:
        # The cells have a size of their own, and the picture grows around them.
        axes.figure.set_layout_engine("none")
        axes.set_position((0, 0, 1, 1))
        mesh = _draw_cells(axes, values, verdicts, has_numbers=width > 0.7)
        axes.set_yticks(np.arange(len(rows)) + 0.5, labels, size=8)
        _draw_gaps(axes, [names.changed(cell) for cell in rows], tiers)
        _draw_tiers(axes, tiers)
        label = f"improvement in {plots.wrapped(metric, 40, lines=2)} over {reference}"
        _draw_key(axes, mesh, box, label, set(verdicts.flat))

    note += (
        f"Each cell is a mean paired difference from {reference}: blue is better, and red worse. "
        "A triangle marks a clear difference. Away from zero the scale is logarithmic."
    )
    if np.isnan(values).any():
        note += " Grey cells have no result."
    title = f"Each setting against {reference}"
    return Figure(
        name, title, [draw] if entries else [], note + left_out + names.base_in_words(), box
    )


def _rows_and_columns(
    entries: Sequence[Entry], names: Names
) -> tuple[list[CellResults], list[CellResults], str]:
    """A cell of each setting, one of each instance, and a sentence on those that do not fit."""
    settings = {names.setting(each.cell): each.cell for each in entries}
    instances = {tuple(names.instance_order(each.cell)): each.cell for each in entries}
    rows, columns, left_out = list(settings.values()), names.ordered(instances.values()), ""
    if len(rows) > _MOST_SETTINGS:
        scores: dict[str, list[float]] = {name: [] for name in settings}
        for cell, difference, _ in entries:
            scores[names.setting(cell)].append(
                difference if difference == difference else -math.inf
            )
        best = sorted(scores, key=lambda name: -sorted(scores[name])[len(scores[name]) // 2])
        left_out += f" These are the best {_MOST_SETTINGS} of {len(rows):,} settings, by median."
        rows = [settings[name] for name in best[:_MOST_SETTINGS]]
    if len(columns) > _MOST_INSTANCES:
        left_out += f" These are {_MOST_INSTANCES} of {len(columns):,} instances, evenly spaced."
    return sorted(rows, key=names.setting_order), plots.spread(columns, _MOST_INSTANCES), left_out


def colour_scale(values: Floats) -> SymLogNorm:
    """Linear up to a typical difference, and then logarithmic for at most two decades."""
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    if not len(sizes):
        sizes = np.ones(1)
    linear = 10.0 ** math.floor(math.log10(1.5 * np.quantile(sizes, 0.5, method="lower")))
    limit = linear * (10 if sizes.max() <= 10 * linear else 100)
    return SymLogNorm(linear, linscale=0.65, vmin=-limit, vmax=limit)


def _draw_cells(axes: Any, values: Floats, verdicts: Any, has_numbers: bool) -> Any:
    colours = colormaps["RdBu"].with_extremes(bad="#c4c8cd")
    scale = colour_scale(values)
    mesh = axes.pcolormesh(
        np.ma.masked_invalid(values), cmap=colours, norm=scale, edgecolors="white", linewidth=0.4
    )
    is_dark = np.abs(scale(np.nan_to_num(values)) - 0.5) > 0.28
    inks = np.where(is_dark, "white", plots.INK)
    for verdict, marker in _MARKERS.items():
        y, x = np.nonzero(verdicts == verdict)
        across = 0.12 if has_numbers else 0.5
        axes.scatter(x + across, y + 0.5, 16, inks[y, x].tolist(), marker=marker, linewidths=0)
    for y, x in np.argwhere(np.isfinite(values)) if has_numbers else ():
        text = f"{values[y, x]:+.2g}" if abs(values[y, x]) < 10 else f"{values[y, x]:+.4g}"
        text = text.replace("-", "−") if values[y, x] else "0"
        axes.text(x + 0.56, y + 0.5, text, ha="center", va="center", size=8, color=inks[y, x])
    axes.set(xlim=(0, values.shape[1]), ylim=(values.shape[0], 0), xticks=[])
    axes.tick_params(length=0)
    axes.grid(visible=False)
    axes.spines[:].set_visible(False)
    return mesh


class _Tier(NamedTuple):
    """One key of the instances, as a line of labels under the map."""

    key: str
    # The first column, the one after the last, and the label of each run of one value.
    runs: list[tuple[int, int, str]]
    is_upright: bool

    def height(self) -> float:
        longest = max(len(label) for _, _, label in self.runs)
        return _LETTER * longest + 0.12 if self.is_upright else _TIER


def _tiers(columns: Sequence[CellResults], names: Names, width: float) -> list[_Tier]:
    """From the key that changes fastest to the one that changes slowest."""
    keys, tiers = names.data.instance_axes if columns else [], []
    for depth, key in enumerate(keys, 1):
        runs, start = [], 0
        for values, run in groupby([cell[each] for each in keys[:depth]] for cell in columns):
            end = start + len(list(run))
            runs.append((start, end, plots.wrapped(names.value(key, values[-1]), 40, lines=1)))
            start = end
        if any(end - start == 1 for start, end, _ in runs):
            # Keys that are paired read best with a label under every column.
            runs = [(n, n + 1, label) for start, end, label in runs for n in range(start, end)]
        is_upright = any(_LETTER * len(label) > width * (b - a) for a, b, label in runs)
        tiers.append(_Tier(plots.wrapped(names.key(key), 40, lines=1), runs, is_upright))
    return tiers[::-1]


def _draw_tiers(axes: Any, tiers: Sequence[_Tier]) -> None:
    below, height = 0.05, axes.figure.get_figheight()
    style = {"transform": axes.get_xaxis_transform(), "size": 8, "va": "top"}
    for tier in tiers:
        top = -(below + 0.04) / height
        axes.text(0, top, f"{tier.key}  ", ha="right", style="italic", **style)
        for start, end, label in tier.runs:
            axes.text(
                (start + end) / 2, top, label, ha="center", rotation=90 * tier.is_upright, **style
            )
        if spans := [(a + 0.15, b - 0.15) for a, b, _ in tier.runs if b - a > 1]:
            rule = {
                "transform": style["transform"],
                "color": "#8a94a0",
                "lw": 0.6,
                "clip_on": False,
            }
            axes.hlines([-below / height] * len(spans), *zip(*spans, strict=True), **rule)
        below += tier.height()


def _draw_gaps(axes: Any, changed: Sequence[Sequence[str]], tiers: Sequence[_Tier]) -> None:
    """Between the settings of different keys, and between the groups of instances."""
    if max(Counter(map(tuple, changed)).values()) > 1 and max(map(len, changed)) == 1:
        for row in range(1, len(changed)):
            if changed[row] != changed[row - 1]:
                axes.axhline(row, color="white", linewidth=3)
    for tier, thickness in zip(tiers[:0:-1], (4, 1.5), strict=False):
        for start, _, _ in tier.runs[1:]:
            axes.axvline(start, color="white", linewidth=thickness)


def _draw_key(
    axes: Any, mesh: Any, box: tuple[float, float], label: str, verdicts: set[str]
) -> None:
    """Above the map: the scale of colours, and beside it what the marks mean."""
    (width, height), length = box, 3.2
    bar = axes.inset_axes((0, 1 + 0.34 / height, length / width, 0.11 / height))
    scale = mesh.norm
    steps = [scale.linthresh * 10**n for n in range(3) if scale.linthresh * 10**n < 2 * scale.vmax]
    ticks = sorted([0, *steps, *(-step for step in steps)])
    key = axes.figure.colorbar(mesh, bar, orientation="horizontal", extend="both")
    key.set_ticks(ticks, labels=[f"{t:+g}".replace("-", "−") if t else "0" for t in ticks], size=7)
    key.minorticks_off()
    key.outline.set_visible(False)
    key.solids.set_rasterized(False)
    key.solids.set_edgecolor("face")
    bar.set_title(label, size=8, pad=4)
    marks = [
        Line2D([], [], marker=marker, color=plots.INK, linestyle="", label=f"clearly {verdict}")
        for verdict, marker in _MARKERS.items()
        if verdict in verdicts
    ]
    if marks:
        corner = ((length + 0.25) / width, 1 + 0.39 / height)
        axes.legend(handles=marks, loc="center left", bbox_to_anchor=corner, handletextpad=0)
