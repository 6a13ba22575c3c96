"""What a trial does. The implementations are in sweep/tasks and sweep/planning."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from typing import ClassVar, Generic, NamedTuple

from typing_extensions import TypeVar

from engine.core.problem import Outcome, Team
from engine.core.streams import Streams

Instance = TypeVar("Instance", default=object)


class Turn(NamedTuple):
    """One stretch of a trial's time on a worker."""

    # Those of this run, and not of the instance.
    streams: Streams
    # What the task gave when it last paused. It is empty in the first turn.
    state: bytes
    # The seconds that the trial has had in all its turns, and the most that it may have.
    elapsed: Callable[[], float]
    time_limit: float | None
    # A task that can pause asks this between its steps.
    must_pause: Callable[[], bool]
    # Other workers, each of which has built the same instance.
    team: Team | None = None


class Pause(NamedTuple):
    """A trial that goes on in a later turn, perhaps on another machine."""

    state: bytes
    evaluations: int


@dataclass
class Output:
    """What a finished trial found."""

    # Higher is better. It is None if the trial gave no number.
    fitness: float | None
    outcome: Outcome
    evaluations: int = 0
    steps: int = 0
    curve: list[tuple[int, int, float]] = field(default_factory=list)
    texts: dict[str, str] = field(default_factory=dict)
    # The metric that the fitness stands for, where the user's code chooses that.
    fitness_from: str | None = None


class Task(ABC, Generic[Instance]):
    """The work of one cell. It is immutable, and is pickled to reach a worker.

    A result may depend only on the task and on the streams, and never on where the turns end.
    """

    # The sections of the config whose keys compete. All other keys say what the instance is.
    competing: ClassVar[tuple[str, ...]] = ()

    @abstractmethod
    def build(self, streams: Streams) -> Instance:
        """The instance of one replicate. A worker keeps it for the next trial that has it."""

    @abstractmethod
    def run(self, instance: Instance, turn: Turn) -> Output | Pause:
        """Work until the trial is finished, or until it must pause."""

    def with_instance(self, instance: object) -> "Task[Instance]":
        """With this as its parameter `instance`. `parcels.local` gives its path on a worker."""
        raise NotImplementedError

    def annotate(self, instance: Instance, outcome: Outcome, seconds: float) -> Outcome:
        """Add what can be had in `seconds`, and is no part of the trial's own time."""
        return outcome

    def check(self, streams: Collection[Streams]) -> None:
        """Raise ValueError if the trial of one of these replicates cannot run."""
        return

    def metrics(self, streams: Streams) -> Collection[str] | None:
        """The names that its own metrics may have, or None if only its results can tell."""
        return None

    def headline(self) -> tuple[str, ...]:
        """The metrics that summaries show. Empty means all of them."""
        return ()

    def expected_evaluations(self) -> float:
        """This and the next two are rough figures, which only steer the scheduling."""
        return 1

    def expected_seconds(self) -> float:
        return 0.007

    def division(self) -> tuple[int, float]:
        """How many workers could share a round of its work, and that round's seconds."""
        return 1, 0.0
