"""Each setting against one that was named beforehand, on each instance."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from sweep.analysis.dataset import CellResults, Dataset
from sweep.analysis.leader import contrasts_with_baseline
from sweep.analysis.scores import final_fitness, scores_on_instance
from sweep.analysis.statistics import UNKNOWN, Estimate

_VERDICTS = {1: "better", 0: "not separable", -1: "worse"}


class Versus(NamedTuple):
    """A setting against the baseline, on one instance."""

    instance: dict[str, Any]
    setting: dict[str, Any]
    cell: CellResults
    baseline_cell: CellResults
    # The setting's score less the baseline's. Unknown if either of them never finished.
    difference: Estimate
    verdict: str


def versus_baseline(data: Dataset, baseline: Mapping[str, Any]) -> list[Versus]:
    """On the instances that the baseline ran. Each instance's intervals hold all at once.

    The baseline is an instance's first cell with these values.
    """
    matching = set(data.where(baseline))
    compared: list[Versus] = []
    for cells in data.grouped(data.instance_axes).values():
        if reference := next((cell for cell in cells if cell in matching), None):
            compared += _on_instance(data, reference, [c for c in cells if c is not reference])
    return compared


def _on_instance(
    data: Dataset, reference: CellResults, others: Sequence[CellResults]
) -> Iterator[Versus]:
    cells = [reference, *others]
    scores = dict(zip(cells, scores_on_instance(cells, final_fitness), strict=True))
    tested = [cell for cell in others if cell.results and reference.results]
    contrasts = contrasts_with_baseline(scores[reference], [scores[cell] for cell in tested])
    tests = dict(zip(tested, contrasts, strict=True))
    for cell in others:
        if test := tests.get(cell):
            difference, sign = test.difference, test.sign
        else:
            difference = UNKNOWN
            sign = _never_finished(reference, cell) - _never_finished(cell, reference)
        instance = {key: cell[key] for key in data.instance_axes}
        setting = {key: cell[key] for key in data.setting_axes}
        yield Versus(instance, setting, cell, reference, difference, _VERDICTS[sign])


def _never_finished(cell: CellResults, rival: CellResults) -> bool:
    return bool(cell.failed and not cell.results and rival.results)
