"""The workers of a pool: as many as there is room for, replaced as they are lost."""

import time
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice
from typing import Any

from sweep.core.job import Job
from sweep.core.options import RayExecution
from sweep.execution.backlog import BatchOutcome
from sweep.support.errors import InputError

TICK_SECONDS = 0.1


class Lost(Exception):
    """A worker died before it answered."""


@dataclass(eq=False)
class Member:
    handle: Any
    # The id of the trial that it holds.
    holds: str | None = None


class Crew(ABC):
    """Starts, calls and ends workers. A call is any value that stands for an awaited answer."""

    def __init__(self, options: RayExecution) -> None:
        self._options = options
        self._all: set[Member] = set()
        self.idle: list[Member] = []
        # A worker gets work only after it has answered, so a failed start costs no trial a retry.
        self.starting: dict[Any, Member] = {}
        self._waiting_since: float | None = None

    @property
    def size(self) -> int:
        return len(self._all)

    def team_size(self, job: Job) -> int:
        return 1

    def scale_up(self, jobs: Iterable[Job], seconds_of_work: float) -> None:
        """Start as many workers as there is room for, and as the jobs that remain could use."""
        room = max(self._capacity(seconds_of_work), 1)
        useful = sum(map(self.team_size, islice(jobs, room))) if self.size < room else 0
        for _ in range(min(useful, room) - self.size):
            member = Member(self._launch())
            self._all.add(member)
            self.starting[self._greet(member.handle)] = member
        if self.size > len(self.starting):
            self._waiting_since = None
            return
        self._waiting_since = self._waiting_since or time.monotonic()
        if time.monotonic() - self._waiting_since > self._options.timeout:
            raise InputError(
                f"no worker started within executor.timeout={self._options.timeout:g} s. "
                + self._advice()
            )

    def wait(self, calls: list[Any]) -> list[Any]:
        """Those that have ended within a moment. Workers that have started become idle."""
        awaited = [*calls, *self.starting]
        ready = self._ready(awaited) if awaited else []
        ended = [call for call in ready if call not in self.starting]
        for call in ready:
            if member := self.starting.pop(call, None):
                if self._is_fit(call):
                    self._waiting_since = None
                    self.idle.append(member)
                else:
                    self.discard([member])
        return ended

    def discard(self, members: Iterable[Member]) -> None:
        for member in members:
            self._all.discard(member)
            self._kill(member.handle)

    def recheck(self) -> None:
        """A lost worker's node may be gone, so the idle workers must answer again."""
        while self.idle:
            member = self.idle.pop()
            self.starting[self._greet(member.handle)] = member

    def close(self) -> None:
        self.discard(list(self._all))

    @abstractmethod
    def begin(self, team: list[Member], batch: list[Job]) -> Any:
        """The call that runs a batch. Only a batch of one job has a team of several."""

    @abstractmethod
    def outcome(self, call: Any) -> BatchOutcome:
        """Of a call that has ended. Raises Lost."""

    @abstractmethod
    def _capacity(self, seconds_of_work: float) -> int: ...

    @abstractmethod
    def _launch(self) -> Any: ...

    @abstractmethod
    def _greet(self, handle: Any) -> Any:
        """The call that a worker answers once it is up."""

    @abstractmethod
    def _is_fit(self, greeting: Any) -> bool:
        """False if another worker should be tried. Raises if no other would do better."""

    @abstractmethod
    def _ready(self, calls: list[Any]) -> list[Any]: ...

    @abstractmethod
    def _kill(self, handle: Any) -> None: ...

    def _advice(self) -> str:
        return "Raise it."
