"""The study's figure: a row for each stress, and a colour for each shape."""

from collections.abc import Iterator, Sequence
from itertools import cycle
from typing import Any

from sweep.analysis.statistics import UNKNOWN, Estimate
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
            coloured = zip(shapes, cycle(plots.COLOURS))
            series = {each: (colour, _column(entries, stresses, each)) for each, colour in coloured}
            dots = plots.dots(stresses, series, is_named=not panels)
            scale = [_logarithmic] if entries is answers.stock else []
            panels.append(plots.panel(label, "", *scale, dots, title=title))
    if panels:
        title = "Each stress on each shape, with 95% intervals"
        yield Figure("robustness", title, panels, size=(3.5, 1.2 + 0.36 * len(stresses)))


def _logarithmic(axes: Any) -> None:
    """Some stresses cost a few percent, and others thousands."""
    axes.set_xscale("symlog", linthresh=10, linscale=0.5)
    axes.xaxis.set_major_formatter("{x:,.0f}")


def _column(entries: Entries, stresses: Sequence[str], shape: str) -> list[Estimate]:
    rows = (entries.get(stress, {}) for stress in stresses)
    return [row[shape].value if shape in row else UNKNOWN for row in rows]
