"""The solutions of a small campaign, in full."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from engine.core.problem import Columns
from sweep.analysis.dataset import Dataset
from sweep.core.result import Result
from sweep.reports.document import Block, Figure, Section
from sweep.reports.plots import Panel
from sweep.reports.table import Table

_MOST_CELLS = 4


@dataclass(frozen=True)
class TableView:
    """How a report shows one of a solution's tables."""

    title: str
    draw: Callable[[Columns], Sequence[Panel]] | None = None
    note: str = ""
    # Whether its rows are printed too.
    printed: bool = True


def solution_sections(data: Dataset, views: Mapping[str, TableView]) -> Iterator[Section]:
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
        if blocks and len(cell.results) > 1:
            blocks.insert(0, f"This is replicate {result.replicate}.")
        yield Section(title, blocks)


def _blocks(result: Result, views: Mapping[str, TableView], suffix: str) -> Iterator[Block]:
    for name, columns in result.tables.items():
        # The fronts of all cells share one figure elsewhere.
        if name == "front" or not any(columns.values()):
            continue
        view = views.get(f"{result.settings['problem']}.{name}", TableView(name.capitalize()))
        stem = f"solution_{name}{suffix}"
        if view.draw:
            yield Figure(stem, view.title, view.draw(columns), view.note)
        if view.printed:
            yield Table.from_columns(stem, view.title, columns)
