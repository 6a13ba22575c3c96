"""Which of a campaign's stored trials are trials of a space."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from sweep.core.result import Result
from sweep.core.trial import Trial
from sweep.tuning.blocks import Blocks
from sweep.tuning.candidates import Candidates
from sweep.tuning.standings import Request


class Stored(NamedTuple):
    setting: int
    instance: int
    trial: Trial


def in_space(candidates: Candidates, known: int, results: Iterable[Result]) -> Iterator[Stored]:
    """`known` is any setting. Its cells show by which values the instances differ."""
    cells = candidates.cells(known)
    first = cells[0].settings
    keys = [key for key in first if any(cell.settings.get(key) != first[key] for cell in cells)]
    instances = {tuple(map(cell.settings.get, keys)): place for place, cell in enumerate(cells)}
    for result in results:
        instance = instances.get(tuple(map(result.settings.get, keys)))
        if instance is None or result.run or (setting := candidates.find(result.settings)) is None:
            continue
        if (cell := candidates.cell(setting, instance)).id == result.cell:
            yield Stored(setting, instance, Trial(cell, result.replicate))


def whole_requests(stored: Iterable[Stored], blocks: Blocks) -> dict[Request, list[Trial]]:
    """Those of which every trial is stored, in the order in which they came."""
    found: dict[Request, dict[int, Trial]] = {}
    for setting, instance, trial in stored:
        request = Request(setting, blocks.holding(instance, trial.replicate))
        found.setdefault(request, {}).setdefault(instance, trial)
    return {
        request: [trials[instance] for instance in sorted(trials)]
        for request, trials in found.items()
        if len(trials) == blocks.width
    }
