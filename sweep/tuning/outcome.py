"""What either kind of tuning gives."""

from typing import Any, NamedTuple

from sweep.core.schedule import Schedule
from sweep.core.trial import Cell


class TuningOutcome(NamedTuple):
    # The trials that it used.
    schedule: Schedule
    # The winner's cell on each instance.
    winner: list[Cell]
    # A row for each setting, the winner first.
    rows: list[dict[str, Any]]
    # The winner's values of the keys that competed.
    best: dict[str, Any]
