"""What a study consists of."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace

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
        keys: The axes that `present` and `claims` deal with. Both are called once for each
            combination of any other axes.
        present: Gives its tables and figures.
        claims: Gives the paper's claims about it.
        most_replicates: The cap on the replicates that are added to decide them.
        aliases: Other names for it, such as the figures that it draws.
        default: Whether it runs when no study is named.
    """

    title: str
    assumptions: str
    keys: tuple[str, ...]
    present: Callable[[Dataset], Iterable[Block]]
    claims: Callable[[Dataset], Iterable[Claim]] = lambda data: ()
    most_replicates: int = 640
    aliases: tuple[str, ...] = ()
    default: bool = True

    def judge(self, data: Dataset) -> list[Judgement]:
        judgements = []
        for label, panel in self.panels(data):
            for claim in self.claims(panel):
                statement = f"{claim.statement} [{label}]" if label else claim.statement
                judgements.append(judge(replace(claim, statement=statement)))
        return judgements

    def panels(self, data: Dataset) -> Iterator[tuple[str, Dataset]]:
        """The data for each combination of the other axes, with a label if there are several."""
        other_axes = [key for key in data.axes if key not in self.keys]
        panels = {}
        for label, cells in data.grouped(other_axes).items():
            panels[label] = [cell for cell in data.cells if _fits(cell, cells[0], other_axes)]
        # Cells that lack an axis are in every panel, and form none of their own.
        labels = [
            label
            for label, cells in panels.items()
            if not any(set(cells) < set(other) for other in panels.values())
        ]
        for label in labels:
            yield label if len(labels) > 1 else "", data.subset(panels[label])


def _fits(cell: CellResults, example: CellResults, keys: list[str]) -> bool:
    return all(cell[key] in (example[key], ABSENT) for key in keys)
