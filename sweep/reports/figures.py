"""The figures of any campaign."""

import math
from collections.abc import Iterator, Sequence
from itertools import product

from engine.core.pareto import is_front
from sweep.analysis.dataset import CellResults
from sweep.analysis.mean_run import mean_runs
from sweep.reports import curves, plots
from sweep.reports.document import Figure
from sweep.reports.naming import Names

_MOST_HEAT_MAPS, _MOST_LEVELS, _MOST_POINTS = 9, 100, 400
_MOST_LINES, _MOST_BANDS = len(plots.COLOURS), 5


def convergence_figure(names: Names, by_time: bool = False) -> Iterator[Figure]:
    """A panel for each instance and a line a setting; or, with one setting, a line an instance."""
    data = names.data
    cells = [cell for cell in names.ordered(data.cells) if cell.results]
    is_one_panel = not data.setting_axes and len(cells) <= _MOST_LINES
    groups = {"": cells} if is_one_panel else by_instance(cells, names)
    settings, left_out = best_settings(cells, names, _MOST_LINES)
    has_bands = (len(cells) if is_one_panel else len(settings)) <= _MOST_BANDS
    panels = []
    for title in plots.spread(list(groups), plots.MOST_PANELS):
        shown = [cell for cell in groups[title] if names.setting(cell) in settings]
        name = names.instance if is_one_panel else names.setting
        named = {name(cell): mean_runs(cell) for cell in shown}
        colours = {} if is_one_panel else {name(cell): names.colour(cell) for cell in shown}
        if data.setting_axes and has_bands and not by_time:
            lines = curves.paired_convergence(named, colours=colours)
        else:
            plain = curves.convergence if has_bands else curves.mean_convergence
            line = curves.against_time if by_time else plain
            lines = [line(list(named[n].values()), n, colour=colours.get(n)) for n in named]
        x = "seconds" if by_time else "evaluations"
        panels.append(plots.panel(x, f"best {names.metric}", *lines, title=title, log_x=True))
    note = curves.PAIRED if data.setting_axes else "Mean and 95% interval over replicates."
    if by_time:
        note = "The mean. A trial's evaluations are taken as evenly spread over its time."
    elif not has_bands:
        note = "The mean over replicates."
    note = note.replace("replicate", data.sample)
    note += left_out + instances_left_out(len(groups)) + names.base_in_words()
    stem, title = ("time", "Fitness against time") if by_time else ("convergence", "Convergence")
    yield Figure(stem, title, panels, note, *plots.layout(len(panels)))


def by_instance(cells: Sequence[CellResults], names: Names) -> dict[str, list[CellResults]]:
    groups: dict[str, list[CellResults]] = {}
    for cell in names.ordered(cells):
        groups.setdefault(names.instance(cell), []).append(cell)
    return groups


def instances_left_out(count: int) -> str:
    is_cut = count > plots.MOST_PANELS
    return f" These are {plots.MOST_PANELS} of {count:,} instances, evenly spaced." * is_cut


def best_settings(cells: Sequence[CellResults], names: Names, most: int) -> tuple[set[str], str]:
    """By their mean place on the instances, and a sentence if some are left out."""
    gains = dict.fromkeys(map(names.setting, cells), 0.0)
    if len(gains) <= most:
        return set(gains), ""
    for group in by_instance(cells, names).values():
        for place, cell in enumerate(sorted(group, key=lambda cell: cell.estimate().mean), 1):
            gains[names.setting(cell)] += place / len(group)
    best = sorted(gains, key=lambda setting: -gains[setting])[:most]
    return set(best), f" Only the {most} best settings are drawn."


def heat_figure(names: Names, by_influence: Sequence[str]) -> Iterator[Figure]:
    """Two axes that were crossed. Nothing is averaged, so it agrees with the table of results."""
    data = names.data
    usable = [key for key in by_influence if 1 < len(data.levels(key)) <= _MOST_LEVELS]
    usable = [key for key in usable if not data.is_sampled(key)]
    pair = sorted(usable, key=lambda key: key not in data.setting_axes)[:2]
    if len(pair) < 2:
        return
    instance_keys = [key for key in data.instance_axes if key not in pair]
    other_keys = [key for key in data.setting_axes if key not in pair]
    groups = data.subset(c for c in names.ordered(data.cells) if c.results).grouped(instance_keys)
    if len(groups) > _MOST_HEAT_MAPS:
        return
    panels: list[plots.Panel] = []
    for cells in groups.values():
        best = max(cells, key=lambda cell: cell.estimate().mean)
        cells = [cell for cell in cells if all(cell[key] == best[key] for key in other_keys)]
        title = names.describe(best.settings, instance_keys + other_keys)
        panels += _heat_panel(cells, pair, title, names)
    note = f"The mean over {data.sample}s. Yellow is best."
    note += " Other keys have the best setting's values." * bool(other_keys)
    if panels:
        title = f"{names.metric} by {names.key(pair[0])} and {names.key(pair[1])}"
        yield Figure("heat_map", f"Mean {title}", panels, note, columns=2)


def _heat_panel(
    cells: Sequence[CellResults], pair: Sequence[str], title: str, names: Names
) -> Iterator[plots.Panel]:
    """None where the keys were changed one at a time, which fills only a row and a column."""
    across, down = pair
    means = {(cell[across], cell[down]): _mean(cell, names) for cell in cells}
    columns, rows = names.levels(across), names.levels(down)
    if sum(place in means for place in product(columns, rows)) >= len(columns) + len(rows):
        grid = [[means.get((x, y), math.nan) for x in columns] for y in rows]
        ticks = [names.value(across, x) for x in columns], [names.value(down, y) for y in rows]
        layer = plots.heat(*ticks, grid, names.metric, names.data.goal.is_maximised)
        yield plots.panel(names.key(across), names.key(down), layer, title=title)


def sample_figure(names: Names) -> Iterator[Figure]:
    data, panels = names.data, []
    for key in filter(data.is_sampled, data.axes):
        cells = [cell for cell in data.cells if key in cell.settings and cell.results]
        values = [cell[key] for cell in plots.spread(cells, _MOST_POINTS)]
        means = [_mean(cell, names) for cell in plots.spread(cells, _MOST_POINTS)]
        is_wide = bool(values) and 0 < 50 * min(values) < max(values)
        points = plots.points(values, means)
        panel = plots.panel(names.key(key), names.metric, points, log_x=is_wide)
        panels.append(plots.in_percent(panel) if names.is_percent(key) else panel)
    if panels:
        title = f"Mean {names.metric} against each sampled key"
        yield Figure("samples", title, panels, "A point for each cell.")


def trade_off_figure(names: Names) -> Iterator[Figure]:
    """The first two headline metrics. Instances differ more than settings, so each has a panel."""
    data = names.data
    if len(data.metrics) < 3 or len(data.cells) < 2:
        return
    x, y = data.metrics[1:3]
    groups = (
        by_instance(data.cells, names) if data.setting_axes else {"": names.ordered(data.cells)}
    )
    name = names.setting if data.setting_axes else names.instance
    is_named = len(set(map(name, data.cells))) <= _MOST_LINES
    panels = []
    for title in plots.spread(list(groups), plots.MOST_PANELS):
        cells, layers = plots.spread(groups[title], _MOST_POINTS), []
        for alike in [[cell] for cell in cells] if is_named else [cells]:
            xs, ys = ([cell.estimate(metric) for cell in alike] for metric in (x, y))
            colour = names.colour(alike[0]) if is_named and data.setting_axes else None
            layers.append(plots.means(xs, ys, name(alike[0]) if is_named else "", color=colour))
        panels.append(plots.panel(x, y, *layers, title=title))
    note = f"A point for each cell: its mean over {data.sample}s." + instances_left_out(len(groups))
    yield Figure("trade_off", f"{y} against {x}", panels, note, *plots.layout(len(panels)))


def front_figure(names: Names) -> Iterator[Figure]:
    data = names.data
    fronts = {
        cell: table
        for cell in data.cells
        if cell.results
        for name, table in cell.results[min(cell.results)].tables.items()
        if is_front(name, table)
    }
    if not fronts:
        return
    x, y = list(next(iter(fronts.values())))[:2]
    cells = [cell for cell, front in fronts.items() if x in front and y in front]
    settings, left_out = best_settings(cells, names, _MOST_LINES)
    groups, panels = by_instance(cells, names), []
    for title in plots.spread(list(groups), plots.MOST_PANELS):
        layers = []
        for cell in (cell for cell in groups[title] if names.setting(cell) in settings):
            xs, ys = (plots.spread(fronts[cell][column], _MOST_POINTS) for column in (x, y))
            layers.append(plots.points(xs, ys, names.setting(cell), color=names.colour(cell)))
        panels.append(plots.panel(x, y, *layers, title=title))
    note = f"The first replicate.{left_out}{instances_left_out(len(groups))}"
    yield Figure("fronts", "Fronts", panels, note, *plots.layout(len(panels)))


def _mean(cell: CellResults, names: Names) -> float:
    """Of the metric itself. The fitness of judged data is minus a metric that is minimised."""
    return names.data.goal.sign * cell.estimate().mean
