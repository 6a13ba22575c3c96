"""The curves that trials logged themselves."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator

from sweep.analysis.dataset import CellResults, Dataset
from sweep.analysis.statistics import estimate
from sweep.reports import plots
from sweep.reports.document import Figure, Section

_MOST_CURVES, _MOST_INSTANCES, _MOST_POINTS, _MOST_LINES = 6, 6, 200, 5
_FEW_POINTS = 10


def logged_section(data: Dataset, only: Collection[str] = ()) -> Iterator[Section]:
    """`data` is judged by its goal. With `only`, just the cells of these ids are drawn."""
    if only:
        data = data.subset(cell for cell in data.cells if cell.id in only)
    results = data.finished()
    names = list(dict.fromkeys(n for r in results for n, c in r.logged.items() if len(c) > 1))
    if not names:
        return
    figures = [_figure(data, name, n) for n, name in enumerate(names[:_MOST_CURVES], 1)]
    rest = f"These are the first {_MOST_CURVES} of {len(names)} curves. MLflow shows them all."
    yield Section("Logged curves", [*figures, *([rest] if len(names) > _MOST_CURVES else [])])


def _figure(data: Dataset, name: str, number: int) -> Figure:
    groups = data.grouped(data.instance_axes)
    settings = _best_settings(data)
    panels = []
    for title in plots.spread(list(groups), _MOST_INSTANCES):
        cells = {data.setting_of(cell): cell for cell in groups[title]}
        lines = [
            line
            for setting, colour in zip(settings, plots.COLOURS, strict=False)
            if setting in cells
            for line in _line(cells[setting], name, setting, colour)
        ]
        panels.append(plots.panel("step", name, *lines, title=title))
    note = "The mean of the replicates that logged each step, and its 95% interval."
    if len({data.setting_of(cell) for cell in data.cells}) > _MOST_LINES:
        note += f" Only the {_MOST_LINES} best settings are drawn."
    if len(groups) > _MOST_INSTANCES:
        note += f" Only {_MOST_INSTANCES} of {len(groups)} instances are drawn."
    return Figure(f"logged_{number}", f"{name}, as logged", panels, note, (5.2, 4.2), columns=2)


def _best_settings(data: Dataset) -> list[str]:
    """By their mean place on the instances. A setting comes last where it has no score."""
    cells = [cell for cell in data.cells if cell.results]
    scores = {cell.id: cell.estimate().mean for cell in cells}
    gains: dict[str, float] = {data.setting_of(cell): 0.0 for cell in cells}
    for group in data.subset(cells).grouped(data.instance_axes).values():
        scored = [cell for cell in group if math.isfinite(scores[cell.id])]
        for place, cell in enumerate(sorted(scored, key=lambda cell: scores[cell.id]), 1):
            gains[data.setting_of(cell)] += place / len(scored)
    return sorted(gains, key=lambda setting: -gains[setting])[:_MOST_LINES]


def _line(cell: CellResults, name: str, label: str, colour: str) -> Iterator[plots.Panel]:
    values: dict[int, list[float]] = defaultdict(list)
    for _, result in sorted(cell.results.items()):
        for step, value in result.logged.get(name, ()):
            if math.isfinite(value):
                values[step].append(value)
    if steps := plots.spread(sorted(values), _MOST_POINTS):
        marker = "o" if len(steps) <= _FEW_POINTS else ""
        means = [estimate(values[step]) for step in steps]
        yield plots.band(steps, means, label, color=colour, marker=marker)
