"""A paper's setting against the others, with one interval for tables, maps and claims alike."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from sweep.analysis.baseline import Versus, versus_baseline
from sweep.analysis.dataset import CellResults, Dataset
from sweep.analysis.sequential import interval_of
from sweep.analysis.statistics import ALPHA, minus
from sweep.studies.claim import Comparison, was_run_in_rounds


def versus_paper(data: Dataset, setting: Mapping[str, Any]) -> list[Versus]:
    """`versus_baseline`, but with intervals that allow for rounds, if the study had any."""
    compared = versus_baseline(data, setting)
    if not was_run_in_rounds(data):
        return compared
    rivals = Counter(each.baseline_cell for each in compared)
    return [_after_rounds(each, rivals[each.baseline_cell]) for each in compared]


class Leads:
    """Of one cell over the others of its instance."""

    def __init__(self, data: Dataset, theirs: CellResults) -> None:
        self._theirs = theirs
        setting = {key: theirs[key] for key in data.axes}
        compared = versus_paper(data, setting) if theirs in data.cells else []
        self._behind = {each.cell: each.difference for each in compared}

    def over(self, rival: CellResults, subject: str) -> Comparison:
        values = minus(self._theirs.values(), rival.values())
        behind = self._behind.get(rival)
        lead = behind._replace(mean=-behind.mean) if behind and values else None
        return Comparison(subject, values, [self._theirs, rival], lead)


def _after_rounds(versus: Versus, rivals: int) -> Versus:
    gains = minus(versus.cell.values(), versus.baseline_cell.values())
    if not gains:
        return versus
    gain = interval_of(gains.values(), ALPHA / rivals, in_rounds=True)
    verdict = "better" if gain.mean > 0 else "worse"
    is_clear = abs(gain.mean) > gain.margin
    return versus._replace(difference=gain, verdict=verdict if is_clear else "not separable")
