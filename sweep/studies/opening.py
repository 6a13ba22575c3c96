"""How a report on several instances opens: where the paper's setting holds, and a map of it."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from statistics import pvariance

from sweep.analysis.baseline import Versus
from sweep.analysis.dataset import CellResults
from sweep.reports.difference_map import difference_map
from sweep.reports.document import Block
from sweep.reports.naming import Names
from sweep.reports.table import Table
from sweep.reports.versus import Tally, differences, tallies, tally_table, versus_table
from sweep.studies.outcome import JudgedStudy
from sweep.studies.study import split_by
from sweep.support.wording import counted, listing

_MOST_SETTINGS_NAMED, _MOST_LEVELS_NAMED = 3, 8


class _Departures(Names):
    """A key that the paper's setting lacks, such as the points of a crossover, names it alone."""

    def changed(self, cell: CellResults) -> list[str]:
        changed = super().changed(cell)
        further = [key for key in changed if key not in self.baseline]
        return further if len(further) == 1 and len(changed) == 2 else changed


class Comparisons:
    """The settings of a group of studies against the paper's, on the instances that all have."""

    def __init__(self, outcomes: Sequence[JudgedStudy]) -> None:
        cells = [cell for outcome in outcomes for cell in outcome.data.cells]
        keys = [key for outcome in outcomes for key in outcome.data.setting_axes]
        axes = list(dict.fromkeys(key for each in outcomes for key in each.data.instance_axes))

        def place(cell: CellResults) -> str:
            return cell.describe([key for key in axes if key not in keys])

        shared = set.intersection(*({place(v.cell) for v in each.versus} for each in outcomes))
        whole = outcomes[0].data.subset(cell for cell in cells if place(cell) in shared)
        manifests = [outcome.data.manifest for outcome in outcomes]
        words = {key: said for each in manifests for key, said in each.words.items()}
        whole.manifest = replace(whole.manifest, axes=[*dict.fromkeys(axes + keys)], words=words)
        self.data = data = split_by(whole, keys)
        self.baseline = {k: v for each in outcomes for k, v in each.study.baseline.items()}
        self.names = _Departures(data, self.baseline)
        self.versus = [
            each._replace(
                instance={key: each.cell[key] for key in data.instance_axes},
                setting={key: each.cell[key] for key in data.setting_axes},
            )
            for outcome in outcomes
            for each in outcome.versus
            if place(each.cell) in shared
        ]
        self.instances = {self.names.instance(each.cell): each.cell for each in self.versus}
        self.beaten = {self.names.instance(v.cell) for v in self.versus if v.verdict == "better"}

    def opening(self) -> Iterator[Block]:
        if len(self.instances) < 2:
            return
        tallied = tallies(self.versus, self.names)
        yield " ".join([self._where_it_holds(), *self._by_key()])
        if sentences := [*self._what_is_better(tallied), *self._what_is_worse(tallied)]:
            yield " ".join(sentences)
        yield difference_map(self.versus, self.names, "fitness")

    def tables(self) -> Iterator[Table]:
        if len(self.instances) > 1:
            yield tally_table(tallies(self.versus, self.names), self.names)
        if self.versus:
            yield versus_table(self.versus, self.names)

    def _where_it_holds(self) -> str:
        count, beaten = len(self.instances), len(self.beaten)
        theirs = f"The paper's setting ({self.names.describe(self.baseline)})"
        if not beaten:
            return f"{theirs} holds on all {count} instances: no other is clearly better."
        if beaten == count:
            return f"{theirs} holds on none of the {count} instances: another is clearly better."
        return (
            f"{theirs} holds on {count - beaten} of {count} instances, where no other is clearly "
            f"better, and is beaten on {beaten}."
        )

    def _by_key(self) -> Iterator[str]:
        """Along the key that best tells the instances where it holds from the others."""
        if len(self.beaten) in (0, len(self.instances)):
            return
        held = [cell for name, cell in self.instances.items() if name not in self.beaten]

        def shares(key: str) -> list[float]:
            kept = Counter(cell[key] for cell in held)
            total = Counter(cell[key] for cell in self.instances.values())
            return [kept[cell[key]] / total[cell[key]] for cell in self.instances.values()]

        key = max(self.data.instance_axes, key=lambda key: pvariance(shares(key)))
        if len(self.data.instance_axes) == 1:
            yield f"The instances where it holds: {listing(list(map(self.names.instance, held)))}."
            return
        parts = []
        for level in self.names.levels(key):
            total = sum(cell[key] == level for cell in self.instances.values())
            kept = sum(cell[key] == level for cell in held)
            parts.append(f"{kept} of {total} with {self.names.phrase(key, level)}")
        yield f"It holds on {listing(parts, _MOST_LEVELS_NAMED)}."

    def _what_is_better(self, tallied: Sequence[Tally]) -> Iterator[str]:
        winners = sorted((each for each in tallied if each.wins), key=lambda each: -each.wins)
        for each in winners[:_MOST_SETTINGS_NAMED]:
            # A win has no size where the paper's setting never finished.
            gains = sorted(differences(each.having("better")))
            span = " to ".join(dict.fromkeys(f"{gain:#.2g}" for gain in gains[:1] + gains[-1:]))
            yield (
                f"With {each.setting}, fitness is clearly higher on "
                f"{counted(each.wins, 'instance')}, {span and f'by {span}, '}"
                f"and lower on {each.losses or 'none'}."
            )
        if wins := [each for each in self.versus if each.verdict == "better" and each.difference.n]:
            yield self._largest(max(wins, key=lambda each: each.difference.mean))

    def _largest(self, win: Versus) -> str:
        return (
            f"The largest gain is {win.difference}, from {self.names.setting(win.cell)}, on the "
            f"instance with {self.names.instance(win.cell)}."
        )

    def _what_is_worse(self, tallied: Sequence[Tally]) -> Iterator[str]:
        losers = [e.setting for e in tallied if not e.wins and 2 * e.losses > len(e.comparisons)]
        if losers:
            named = listing(losers, _MOST_LEVELS_NAMED)
            these = "This is" if len(losers) == 1 else "These are"
            yield f"{these} clearly worse on most instances, and better on none: {named}."
