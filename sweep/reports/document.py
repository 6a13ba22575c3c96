"""The parts of a report."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from sweep.reports.charts import Charts
from sweep.reports.table import Table


@dataclass(frozen=True)
class Figure:
    # Also the stem of its files.
    name: str
    title: str
    # Each draws on one Matplotlib Axes.
    panels: Sequence[Callable[[Any], object]]
    note: str = ""
    # One panel's width and height, in inches. By default it depends on how many there are.
    size: tuple[float, float] | None = None
    # The most panels that stand side by side.
    columns: int = 3


@dataclass(frozen=True)
class Attachment:
    """A table that is saved and linked to, and would only lengthen the page."""

    table: Table


# A string is a paragraph.
Block = Table | Attachment | Figure | Charts | str


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]
