"""Tables of what each axis changes."""

from collections.abc import Iterator, Mapping
from itertools import product

from sweep.analysis.dataset import Dataset
from sweep.analysis.influence import Influence
from sweep.analysis.statistics import averaged, contrasts, minus
from sweep.core.trial import show
from sweep.reports.naming import Names
from sweep.reports.rankings import contrast_columns
from sweep.reports.table import Table
from sweep.reports.views import Effects, Views


def instance_effects(data: Dataset, views: Views) -> Iterator[Table]:
    used = {cell.settings.get("problem") for cell in data.cells}
    for problem, view in views.problems.items():
        if problem in used and view.effects:
            yield from _effects_table(data, view.effects)


def _effects_table(data: Dataset, effects: Effects) -> Iterator[Table]:
    """Each value of such a key against its first, with all other settings equal."""
    rows, family = [], []
    for key in data.instance_axes:
        if key.partition(".")[0] not in effects.sections:
            continue
        first, *others = data.levels(key)
        peers = data.grouped([axis for axis in data.axes if axis != key]).values()
        by_level = [{cell[key]: cell for cell in cells} for cells in peers]
        for level, metric in product(others, data.metrics[1:]):
            pairs = [cells for cells in by_level if level in cells and first in cells]
            differences = averaged(
                minus(cells[level].values(metric), cells[first].values(metric)) for cells in pairs
            )
            if differences:
                family.append(differences)
                change = f"{key}: {show(first)} → {show(level)}"
                rows.append({"change": change, "metric": metric, "n": len(differences)})
    if not rows:
        return
    for row, test in zip(rows, contrasts(family), strict=True):
        row |= contrast_columns(test)
    note = f"Paired t-tests with Holm's correction; d is Cohen's d_z. {effects.note}"
    yield Table.from_rows("effects", effects.title, rows, note)


def influence_table(effects: Mapping[str, Influence], names: Names) -> Table:
    rows = [
        [key, show(each.best), show(each.worst), each.effect]
        for key, each in effects.items()
        if each.effect.n
    ]
    return Table(
        "influence",
        "Which keys matter most",
        ["axis", "best value", "worst value", "effect"],
        rows,
        "What the best value gains over the worst, among cells that differ in that key alone. "
        "A key that only ever moves with another has no row.",
        headings={"axis": "key", "effect": f"gain in {names.metric}"},
    )
