"""What the tuning of a space finds in its campaign: trials of that space, and a winner."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from sweep.core.manifest import Manifest, TuningRecord
from sweep.core.result import Result
from sweep.core.schedule import Schedule
from sweep.core.trial import Trial
from sweep.store.campaign import Store
from sweep.tuning.blocks import Blocks
from sweep.tuning.candidates import Candidates
from sweep.tuning.history import Inheritance, PastBudgets
from sweep.tuning.scores import Scores
from sweep.tuning.standings import Request
from sweep.tuning.starts import best_stored

_MOST_FREE = 600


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


def new_inheritance(
    candidates: Candidates, schedule: Schedule, store: Store, scores: Scores, history: PastBudgets
) -> Inheritance:
    # In an order that does not depend on which trial ended first.
    stored = sorted(scores.stored.values(), key=lambda each: (each.replicate, each.trial))
    paid = history.spent
    spent = [each.trial for each in stored if each.trial in paid]
    if not schedule.tuning.warm_start:
        return Inheritance(spent, [], [])
    others = [each for each in stored if each.trial not in paid and each.finished]
    starts = best_stored(candidates, store, schedule) if not spent else []
    return Inheritance(spent, [each.trial for each in others[:_MOST_FREE]], starts)


def earlier_winner(
    candidates: Candidates, schedule: Schedule, earlier: Manifest, scores: Scores
) -> int | None:
    """That of the campaign's latest tuning, if it had these keys and this goal."""
    if not earlier.tuning:
        return None
    record, results = TuningRecord(**earlier.tuning), list(scores.stored.values())
    keys = {dimension.key for dimension in candidates.space.dimensions}
    is_alike = earlier.goal.settle(results) == schedule.goal.settle(results)
    winner = candidates.find(record.winner)
    if winner is None or not is_alike or record.importance.keys() != keys:
        return None
    is_same = record.pairs[0][0] in (cell.id for cell in candidates.cells(winner))
    return winner if is_same else None
