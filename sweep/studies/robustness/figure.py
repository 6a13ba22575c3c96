"""The study's figure: a row for each stress, and a colour for each shape."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from sweep.reports import plots
from sweep.reports.document import Figure
from sweep.studies.robustness.comparisons import Answers, Entries


def stress_figure(answers: Answers, shapes: Sequence[str]) -> Iterator[Figure]:
    stresses = list(dict.fromkeys([*answers.nout, *answers.stock]))
    parts = [
        (answers.service, "Nominal levels under stress", "change in fill rate, points"),
        (answers.stock, "Levels tuned under stress", "change in holding cost, %"),
        (answers.nout, "NOUT against OUT", "change in holding cost, %"),
    ]
    panels: list[plots.Panel] = []
    for entries, title, label in parts:
        if entries:
            dots = _dots(entries, stresses, shapes, is_named=not panels)
            scale = [_logarithmic] if entries is answers.stock else []
            panels.append(plots.panel(label, "", *scale, dots, title=title))
    if panels:
        title = "Each stress on each shape, with 95% intervals"
        yield Figure("robustness", title, panels, size=(3.5, 1.2 + 0.36 * len(stresses)))


def _logarithmic(axes: Any) -> None:
    """Some stresses cost a few percent, and others thousands."""
    axes.set_xscale("symlog", linthresh=10, linscale=0.5)
    axes.xaxis.set_major_formatter("{x:,.0f}")


def _dots(
    entries: Entries, stresses: Sequence[str], shapes: Sequence[str], is_named: bool
) -> plots.Panel:
    def draw(axes: Any) -> None:
        axes.axvline(0, color=plots.INK, linewidth=0.8)
        for place, shape in enumerate(shapes):
            rows = [row for row, stress in enumerate(stresses) if shape in entries.get(stress, {})]
            values = [entries[stresses[row]][shape].value for row in rows]
            means, heights = [each.mean for each in values], np.array(rows, float)
            heights += 0.7 * ((place + 0.5) / len(shapes) - 0.5)
            margins = np.nan_to_num([each.margin for each in values])
            colour = plots.COLOURS[place % len(plots.COLOURS)]
            axes.hlines(heights, means - margins, means + margins, color=colour, linewidth=1)
            axes.plot(means, heights, "o", color=colour, label=shape)
        axes.set_yticks(range(len(stresses)), stresses if is_named else [""] * len(stresses))
        axes.set_yticks(np.arange(len(stresses)) + 0.5, minor=True)
        axes.tick_params(axis="y", which="both", length=0)
        axes.set_ylim(len(stresses) - 0.5, -0.5)
        axes.grid(axis="y", visible=False)
        axes.grid(axis="y", which="minor")

    return draw
