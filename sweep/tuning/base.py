"""What every way of tuning does, and gives."""

from abc import ABC, abstractmethod
from typing import Any, NamedTuple

from sweep.campaigns.session import Session
from sweep.config.grid import Grid, Point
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


class Contestants(NamedTuple):
    """The winner and what it is compared with, each as its values of the keys that compete."""

    winner: Point
    rival: Point
    rival_name: str
    # The grid that holds the winner.
    grid: Grid


class Tuner(ABC):
    """Making one checks the request, and runs nothing."""

    # Has the campaign's own settings, and at least a sample of its trials.
    schedule: Schedule
    is_deterministic: bool
    # The trials of the whole grid, if there is such a thing.
    full_size: int | None = None

    @abstractmethod
    def announcement(self) -> str:
        """What it is about to do, in a sentence."""

    @abstractmethod
    def opening(self) -> Schedule:
        """The trials that it begins with."""

    @abstractmethod
    def contestants(self, outcome: TuningOutcome | None) -> Contestants:
        """Before there is an outcome, any setting stands in for the winner."""

    @abstractmethod
    def run(self, session: Session) -> TuningOutcome: ...
