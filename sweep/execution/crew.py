"""The workers of a pool: as many as there is room for, replaced as they are lost."""

import time
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from sweep.core.job import Job
from sweep.core.options import RayExecution
from sweep.execution.backlog import BatchOutcome
from sweep.execution.shortage import Shortage
from sweep.execution.spool import spooled_records
from sweep.support.errors import InputError

TICK_SECONDS = 0.1


class Lost(Exception):
    """A worker died before it answered."""

    def __init__(self, cause: str, shortage: Shortage = Shortage.NONE) -> None:
        super().__init__(cause)
        self.shortage = shortage


class Workload(NamedTuple):
    """The jobs that have not ended, and how long they and those before them take on one worker."""

    jobs: Iterable[Job]
    seconds_done: float
    seconds_left: float
    # If not, `seconds_left` is a mere guess.
    is_timed: bool


@dataclass(eq=False)
class Member:
    handle: Any
    # The id of the trial that it holds.
    holds: str | None = None
    node: str = ""
    # Its node's memory, and the processes that the kernel had killed there at its last answer.
    memory: float = 0
    kills: int = 0
    # Where it spools its results. It has none until it has run users' code.
    folder: Path | None = None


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

    def most_memory(self) -> float:
        return max(member.memory for member in self._all)

    def scale(self, work: Workload) -> None:
        """Keep as many workers as there is room for, and as the jobs that remain could use."""
        room = max(self._capacity(work), 1)
        useful = min(sum(map(self.team_size, islice(work.jobs, room))), room)
        for _ in range(useful - self.size):
            member = Member(self._launch())
            self._all.add(member)
            self.starting[self._greet(member.handle)] = member
        self._shed(useful)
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
        if not awaited:
            time.sleep(TICK_SECONDS)
            return []
        ready = self._ready(awaited)
        ended = [call for call in ready if call not in self.starting]
        for call in ready:
            if member := self.starting.pop(call, None):
                if self._is_fit(member, call):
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

    def clear_node(self, node: str) -> None:
        """Ends its idle workers that have run users' code, which may have kept much in memory."""
        used = [member for member in self.idle if member.node == node and member.folder]
        self.idle[:] = [member for member in self.idle if member not in used]
        self.discard(used)

    def outcome(self, member: Member, call: Any) -> BatchOutcome:
        """Of a call that has ended. Raises Lost."""
        done = self._answer(member, call)
        if not done.missing:
            member.folder, member.kills = done.folder, done.kills
        return done

    def recall(self, member: Member, batch: list[Job]) -> Any:
        """The call after which the worker begins no more of its batch."""
        assert member.folder
        return self._fetch_spool(member, member.folder / batch[0].trial.id)

    def recalled(self, call: Any) -> BatchOutcome | None:
        """What the batch had finished. None if it could not be recalled, and so goes on."""
        if (content := self._spool(call)) is None:
            return None
        records = spooled_records(content)
        outputs = {result.trial: printed for result, printed in records if printed}
        return self.show(BatchOutcome([result for result, _ in records], outputs=outputs))

    def show(self, done: BatchOutcome) -> BatchOutcome:
        """Prints what the trials printed, unless that has been seen already."""
        return done

    def close(self) -> None:
        self.discard(list(self._all))

    @abstractmethod
    def begin(self, team: list[Member], batch: list[Job]) -> Any:
        """The call that runs a batch. Only a batch of one job has a team of several."""

    @abstractmethod
    def _answer(self, member: Member, call: Any) -> BatchOutcome: ...

    @abstractmethod
    def _fetch_spool(self, member: Member, path: Path) -> Any: ...

    @abstractmethod
    def _spool(self, call: Any) -> bytes | None: ...

    @abstractmethod
    def _capacity(self, work: Workload) -> int: ...

    @abstractmethod
    def _launch(self) -> Any: ...

    @abstractmethod
    def _greet(self, handle: Any) -> Any:
        """The call that a worker answers once it is up."""

    @abstractmethod
    def _is_fit(self, member: Member, greeting: Any) -> bool:
        """False if another worker should be tried. Raises if no other would do better."""

    @abstractmethod
    def _ready(self, calls: list[Any]) -> list[Any]: ...

    @abstractmethod
    def _kill(self, handle: Any) -> None: ...

    def _shed(self, useful: int) -> None:
        """Lets workers go, where someone else could use their place."""
        return

    def _advice(self) -> str:
        return "Raise it."
