"""What a study consists of, and how its cells divide into instances."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from sweep.analysis.baseline import Versus
from sweep.analysis.dataset import ABSENT, CellResults, Dataset
from sweep.reports.document import Block
from sweep.studies.claim import Claim
from sweep.studies.verdict import Judgement, judge


@dataclass(frozen=True)
class Study:
    """One experiment of a paper. Its grid is the file of its name in conf/experiment.

    Args:
        title: The heading of its section in the report.
        assumptions: What the paper leaves open, and what we chose.
        keys: The axes that `present` and `claims` deal with. Each combination of any other axes
            is an instance, and both are called once for each.
        present: Gives its tables and figures. The report joins those of all instances.
        claims: Gives the paper's claims about it.
        most_replicates: The cap on the replicates that are added to decide them.
        aliases: Other names for it, such as the figures that it draws.
        default: Whether it runs when no study is named.
        baseline: The paper's setting, with which the others are compared on each instance.
        overview: Gives tables and figures from all instances at once, and those comparisons.
        group: Studies that name the same group share their opening, map and matrix of claims.
    """

    title: str
    assumptions: str
    keys: tuple[str, ...]
    present: Callable[[Dataset], Iterable[Block]] = lambda data: ()
    claims: Callable[[Dataset], Iterable[Claim]] = lambda data: ()
    most_replicates: int = 640
    aliases: tuple[str, ...] = ()
    default: bool = True
    baseline: Mapping[str, Any] = field(default_factory=dict)
    overview: Callable[[Dataset, Sequence[Versus]], Iterable[Block]] = lambda data, versus: ()
    group: str = ""

    def judge(self, data: Dataset) -> list[Judgement]:
        return [judge(claim) for panel in self.panels(data) for claim in self.claims(panel)]

    def other_axes(self, data: Dataset) -> list[str]:
        return [key for key in data.axes if key not in self.keys]

    def panels(self, data: Dataset) -> list[Dataset]:
        """The data of each instance."""
        if data.by_run:  # A paper's claim is about more than one replicate's instance.
            data = data.subset(replace(cell, by_run=False) for cell in data.cells)
        axes = self.other_axes(data)
        groups = list(data.grouped(axes).values())
        # Cells that lack an axis are in every panel that they fit, and form none of their own.
        lacking = [cells for cells in groups if any(cells[0][key] == ABSENT for key in axes)]
        panels, absorbed = [], set()
        for cells in groups:
            fitting = [o for o in lacking if o is not cells and _fits(o[0], cells[0], axes)]
            absorbed |= {other[0] for other in fitting}
            panels.append((cells[0], {cell for each in (cells, *fitting) for cell in each}))
        place = {cell: number for number, cell in enumerate(data.cells)}
        return [
            data.subset(sorted(cells, key=place.__getitem__))
            for first, cells in panels
            if first not in absorbed
        ]


def _fits(cell: CellResults, example: CellResults, keys: list[str]) -> bool:
    return all(cell[key] in (example[key], ABSENT) for key in keys)


def shared_values(panel: Dataset, keys: Iterable[str]) -> dict[str, Any]:
    """Each key's value, where the cells that have the key agree on it."""
    levels = {key: panel.levels(key) for key in keys}
    return {key: values[0] if len(values) == 1 else ABSENT for key, values in levels.items()}


def split_by(data: Dataset, setting_keys: Iterable[str]) -> Dataset:
    """With only these keys as its settings, and all other axes as its instances."""
    view, own = data.subset(data.cells), set(setting_keys)
    view.setting_axes = [key for key in view.axes if key in own]
    view.instance_axes = [key for key in view.axes if key not in own]
    return view
