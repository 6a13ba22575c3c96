"""The figures of any campaign."""

from collections.abc import Iterator, Sequence
from typing import TypeVar

from sweep.analysis.dataset import CellResults, Dataset
from sweep.analysis.statistics import estimate
from sweep.core.trial import show
from sweep.report import plots
from sweep.report.document import Figure

Item = TypeVar("Item")

_MOST_PANELS, _MOST_LINES, _MOST_LEVELS = 6, len(plots.COLOURS), 100


def convergence_figure(data: Dataset, by_time: bool = False) -> Iterator[Figure]:
    """A panel for each instance and a line a setting; or, with one setting, a line an instance."""
    line, x = (plots.against_time, "seconds") if by_time else (plots.convergence, "evaluations")
    groups = data.grouped(data.instance_axes if data.setting_axes else [])
    panels = []
    for title in _spread(list(groups), _MOST_PANELS):
        cells = [cell for cell in groups[title] if cell.results]
        if len(cells) > _MOST_LINES:
            cells = _spread(sorted(cells, key=lambda cell: -cell.estimate().mean), _MOST_LINES)
        labels = data.setting_axes or data.axes
        lines = (line(list(cell.results.values()), cell.describe(labels)) for cell in cells)
        panels.append(plots.panel(x, "best fitness", *lines, title=title, log_x=True))
    note = "Mean and 95% interval over replicates."
    if by_time:
        note += " A trial's evaluations are taken as evenly spread over its time."
    if len(groups) > _MOST_PANELS or max(map(len, groups.values())) > _MOST_LINES:
        note += f" At most {_MOST_PANELS} instances, and {_MOST_LINES} cells from best to worst."
    name, title = ("time", "Fitness against time") if by_time else ("convergence", "Convergence")
    yield Figure(name, title, panels, note, (5.2, 4.0) if len(panels) > 1 else None)


def heat_figure(data: Dataset, by_influence: Sequence[str]) -> Iterator[Figure]:
    """The most influential pair of axes, and of the search's own axes."""
    usable = [key for key in by_influence if 1 < len(data.levels(key)) <= _MOST_LEVELS]
    pairs = (usable[:2], [key for key in usable if key in data.setting_axes][:2])
    panels = []
    for across, down in dict.fromkeys(tuple(pair) for pair in pairs if len(pair) == 2):
        columns, rows = data.levels(across), data.levels(down)
        means = {
            (cells[0][across], cells[0][down]): _mean_fitness(cells)
            for cells in data.grouped([across, down]).values()
        }
        grid = [[means.get((x, y), float("nan")) for x in columns] for y in rows]
        layer = plots.heat(list(map(show, columns)), list(map(show, rows)), grid, "fitness")
        panels.append(plots.panel(across, down, layer))
    if panels:
        yield Figure(
            "heat_map", "Mean fitness by two axes", panels, "Averaged over all other axes."
        )


def trade_off_figure(data: Dataset) -> Iterator[Figure]:
    """The first two headline metrics of every cell, coloured by the first axis."""
    if len(data.metrics) < 3 or len(data.cells) < 2:
        return
    x, y = data.metrics[1:3]
    keys = [key for key in data.axes if len(data.levels(key)) <= _MOST_LINES][:1]
    layers = (
        plots.crosses([c.estimate(x) for c in cells], [c.estimate(y) for c in cells], label)
        for label, cells in data.grouped(keys).items()
    )
    note = "A point for each cell, with its 95% intervals."
    yield Figure("trade_off", f"{y} against {x}", [plots.panel(x, y, *layers)], note)


def front_figure(data: Dataset, name: str = "fronts") -> Iterator[Figure]:
    firsts = ((cell, cell.results[min(cell.results)]) for cell in data.cells if cell.results)
    fronts = [(cell, result.tables["front"]) for cell, result in firsts if "front" in result.tables]
    if fronts:
        x, y = list(fronts[0][1])[:2]
        layers = (
            plots.points(_spread(front[x], 400), _spread(front[y], 400), cell.describe(data.axes))
            for cell, front in _spread(fronts, _MOST_LINES)
        )
        note = f"The first replicate of up to {_MOST_LINES} cells."
        yield Figure(name, "Fronts", [plots.panel(x, y, *layers)], note)


def _mean_fitness(cells: Sequence[CellResults]) -> float:
    return estimate(value for cell in cells for value in cell.values().values()).mean


def _spread(items: Sequence[Item], most: int) -> list[Item]:
    """Up to `most` items, evenly spaced, with both ends."""
    if len(items) <= most:
        return list(items)
    return [items[round(index * (len(items) - 1) / (most - 1))] for index in range(most)]
