"""The figures of any campaign."""

from collections.abc import Iterator, Sequence

from engine.core.pareto import is_front
from sweep.analysis.dataset import CellResults, Dataset
from sweep.analysis.statistics import estimate
from sweep.core.trial import show
from sweep.reports import curves, plots
from sweep.reports.document import Figure

_MOST_PANELS, _MOST_LEVELS, _MOST_POINTS = 6, 100, 400
_MOST_LINES = len(plots.COLOURS)


def convergence_figure(data: Dataset, by_time: bool = False) -> Iterator[Figure]:
    """A panel for each instance and a line a setting; or, with one setting, a line an instance."""
    groups = data.grouped(data.instance_axes if data.setting_axes else [])
    panels = []
    for title in plots.spread(list(groups), _MOST_PANELS):
        cells = [cell for cell in groups[title] if cell.results]
        if len(cells) > _MOST_LINES:
            best_first = sorted(cells, key=lambda cell: -cell.estimate().mean)
            cells = plots.spread(best_first, _MOST_LINES)
        named = {cell.describe(data.setting_axes or data.axes): cell.results for cell in cells}
        if by_time:
            lines = [curves.against_time(list(named[name].values()), name) for name in named]
        elif data.setting_axes:
            lines = curves.paired_convergence(named)
        else:
            lines = [curves.convergence(list(named[name].values()), name) for name in named]
        x = "seconds" if by_time else "evaluations"
        panels.append(plots.panel(x, "best fitness", *lines, title=title, log_x=True))
    note = curves.PAIRED if data.setting_axes else "Mean and 95% interval over replicates."
    if by_time:
        note = "The mean. A trial's evaluations are taken as evenly spread over its time."
    if len(groups) > _MOST_PANELS or max(map(len, groups.values())) > _MOST_LINES:
        note += f" At most {_MOST_PANELS} instances, and {_MOST_LINES} cells from best to worst."
    name, title = ("time", "Fitness against time") if by_time else ("convergence", "Convergence")
    yield Figure(name, title, panels, note, (5.2, 4.0) if len(panels) > 1 else None, columns=2)


def heat_figure(data: Dataset, by_influence: Sequence[str]) -> Iterator[Figure]:
    """The most influential pair of axes, and of the search's own axes."""
    usable = [key for key in by_influence if 1 < len(data.levels(key)) <= _MOST_LEVELS]
    usable = [key for key in usable if not data.is_sampled(key)]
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


def sample_figure(data: Dataset) -> Iterator[Figure]:
    panels = []
    for key in filter(data.is_sampled, data.axes):
        cells = [cell for cell in data.cells if key in cell.settings and cell.results]
        values = [cell[key] for cell in plots.spread(cells, _MOST_POINTS)]
        means = [cell.estimate().mean for cell in plots.spread(cells, _MOST_POINTS)]
        is_wide = bool(values) and 0 < 50 * min(values) < max(values)
        panels.append(plots.panel(key, "fitness", plots.points(values, means), log_x=is_wide))
    if panels:
        yield Figure(
            "samples", "Fitness against each sampled key", panels, "A point for each cell."
        )


def trade_off_figure(data: Dataset) -> Iterator[Figure]:
    """The first two headline metrics of every cell, coloured by the first axis."""
    if len(data.metrics) < 3 or len(data.cells) < 2:
        return
    x, y = data.metrics[1:3]
    keys = [key for key in data.axes if len(data.levels(key)) <= _MOST_LINES][:1]
    layers = []
    for label, cells in data.grouped(keys).items():
        shown = plots.spread(cells, _MOST_POINTS)
        xs, ys = [cell.estimate(x) for cell in shown], [cell.estimate(y) for cell in shown]
        layers.append(plots.means(xs, ys, label))
    note = "A point for each cell: its mean over replicates."
    yield Figure("trade_off", f"{y} against {x}", [plots.panel(x, y, *layers)], note)


def front_figure(data: Dataset) -> Iterator[Figure]:
    fronts = []
    for cell in data.cells:
        tables = cell.results[min(cell.results)].tables if cell.results else {}
        label = cell.describe(data.axes)
        fronts += [(label, table) for name, table in tables.items() if is_front(name, table)]
    if not fronts:
        return
    x, y = list(fronts[0][1])[:2]
    layers = [
        plots.points(
            plots.spread(front[x], _MOST_POINTS), plots.spread(front[y], _MOST_POINTS), name
        )
        for name, front in plots.spread(fronts, _MOST_LINES)
        if x in front and y in front
    ]
    note = f"The first replicate of up to {_MOST_LINES} cells."
    yield Figure("fronts", "Fronts", [plots.panel(x, y, *layers)], note)


def _mean_fitness(cells: Sequence[CellResults]) -> float:
    return estimate(value for cell in cells for value in cell.values().values()).mean
