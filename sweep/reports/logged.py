"""The curves that trials logged themselves."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator

from sweep.analysis.dataset import CellResults, Dataset
from sweep.analysis.mean_run import mean_runs
from sweep.analysis.statistics import estimate
from sweep.reports import plots
from sweep.reports.document import Figure, Section
from sweep.reports.figures import best_settings, by_instance, instances_left_out
from sweep.reports.naming import Names

_MOST_CURVES, _MOST_POINTS, _MOST_LINES = 6, 200, 5
_FEW_POINTS = 10


def logged_section(
    data: Dataset, only: Collection[str] = (), names: Names | None = None
) -> Iterator[Section]:
    """`data` is judged by its goal. With `only`, just the cells of these ids are drawn."""
    if only:
        data = data.subset(cell for cell in data.cells if cell.id in only)
    results = data.finished()
    curves = list(dict.fromkeys(n for r in results for n, c in r.logged.items() if len(c) > 1))
    if not curves:
        return
    names = names or Names(data)
    figures = [_figure(data, name, n, names) for n, name in enumerate(curves[:_MOST_CURVES], 1)]
    rest = f"These are the first {_MOST_CURVES} of {len(curves)} curves. MLflow shows them all."
    yield Section("Logged curves", [*figures, *([rest] if len(curves) > _MOST_CURVES else [])])


def _figure(data: Dataset, name: str, number: int, names: Names) -> Figure:
    cells = [cell for cell in data.cells if cell.results]
    groups = by_instance(cells, names)
    settings, left_out = best_settings(cells, names, _MOST_LINES)
    panels = []
    for title in plots.spread(list(groups), plots.MOST_PANELS):
        lines = [
            line
            for cell in groups[title]
            if names.setting(cell) in settings
            for line in _line(cell, name, names.setting(cell), names.colour(cell))
        ]
        panels.append(plots.panel("step", name, *lines, title=title))
    note = f"The mean of the {data.sample}s that logged each step, and its 95% interval."
    note += left_out + instances_left_out(len(groups))
    return Figure(
        f"logged_{number}", f"{name}, as logged", panels, note, *plots.layout(len(panels))
    )


def _line(cell: CellResults, name: str, label: str, colour: str) -> Iterator[plots.Panel]:
    values: dict[int, list[float]] = defaultdict(list)
    for result in mean_runs(cell).values():
        for step, value in result.logged.get(name, ()):
            if math.isfinite(value):
                values[step].append(value)
    if steps := plots.spread(sorted(values), _MOST_POINTS):
        marker = "o" if len(steps) <= _FEW_POINTS else ""
        means = [estimate(values[step]) for step in steps]
        yield plots.band(steps, means, label, color=colour, marker=marker)
