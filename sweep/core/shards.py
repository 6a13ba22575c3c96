"""Which of a grid's trials a shard runs."""

import heapq
from collections.abc import Iterable, Sequence

from sweep.core.schedule import Schedule
from sweep.core.trial import Cell, Trial


def shares(schedules: Sequence[Schedule]) -> list[list[Trial]]:
    """The trials of each that this command runs. One that several have belongs to one shard."""
    shard = schedules[0].location.shard
    if shard is None:
        return [schedule.trials for schedule in schedules]
    number, count = map(int, shard.split("/"))
    own = _dealt((trial for each in schedules for trial in each.trials), number, count)
    return [[trial for trial in each.trials if _place(trial) in own] for each in schedules]


def _dealt(trials: Iterable[Trial], number: int, count: int) -> set[tuple[str, str, int, int]]:
    """The heaviest goes first, each to the shard that has least work so far.

    Shards never meet, so each must come to the same deal: only the trials' identities and their
    estimates may enter. Equal trials go round in turn, which spreads every cell and instance.
    """
    by_place = {_place(trial): trial for trial in trials}
    work = {cell: _work(cell) for cell in {trial.cell for trial in by_place.values()}}
    loads = [(0, shard) for shard in range(1, min(count, len(by_place)) + 1)]
    own = set()
    for place in sorted(by_place, key=lambda place: (-work[by_place[place].cell], place)):
        load, shard = loads[0]
        heapq.heapreplace(loads, (load + work[by_place[place].cell], shard))
        if shard == number:
            own.add(place)
    return own


def _place(trial: Trial) -> tuple[str, str, int, int]:
    return trial.cell.problem_id, trial.cell.id, trial.replicate, trial.run


def _work(cell: Cell) -> int:
    """A user's problem may time itself for its estimate, which would differ between machines."""
    task = cell.task
    work = (
        10 * task.expected_evaluations() if cell.has_users_code else 1e6 * task.expected_seconds()
    )
    return max(1, round(min(work, 1e18)))
