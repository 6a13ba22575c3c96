"""The solutions of a small campaign, in full."""

from collections.abc import Iterator

from engine.core.pareto import is_front
from sweep.analysis.dataset import Dataset
from sweep.core.result import Result
from sweep.reports.document import Block, Figure, Section
from sweep.reports.table import Table
from sweep.reports.views import Views

_MOST_CELLS = 4


def solution_sections(data: Dataset, views: Views) -> Iterator[Section]:
    """A section for the first replicate of each cell, if the cells are few."""
    cells = [cell for cell in data.cells if cell.results]
    if len(cells) > _MOST_CELLS:
        return
    for number, cell in enumerate(cells, 1):
        title, suffix = "Solution", ""
        if len(cells) > 1:
            title, suffix = f"Solution: {cell.describe(data.axes)}", f"_{number}"
        result = cell.results[min(cell.results)]
        blocks = list(_blocks(result, views, suffix))
        if blocks and len(cell.finished()) > len(cell.results):
            blocks.insert(0, f"This is run {result.run} of replicate {result.replicate}.")
        elif blocks and len(cell.results) > 1:
            blocks.insert(0, f"This is replicate {result.replicate}.")
        yield Section(title, blocks)


def _blocks(result: Result, views: Views, suffix: str) -> Iterator[Block]:
    for name, columns in result.tables.items():
        # The fronts of all cells share one figure elsewhere.
        if is_front(name, columns) or not any(columns.values()):
            continue
        view = views.table(result, name)
        stem = f"solution_{name}{suffix}"
        if view.draw:
            yield Figure(stem, view.title, view.draw(columns), view.note)
        if view.printed:
            yield Table.from_columns(stem, view.title, columns)
