"""The actors of a pool: as many as the cluster has room for, replaced as they are lost."""

import time
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice
from typing import Any

import ray
from ray.exceptions import RayError, RuntimeEnvSetupError

from sweep.core.options import RayExecution
from sweep.execution.worker import Worker, library_versions
from sweep.support.errors import InputError
from sweep.usercode import modules

_RECOUNT_SECONDS = 1.0


@dataclass(eq=False)
class Actor:
    handle: Any
    # The id of the trial that it holds.
    holds: str | None = None


class ActorSet:
    """Starts, checks and ends the actors."""

    def __init__(self, options: RayExecution) -> None:
        self._options = options
        self._class = ray.remote(num_cpus=1)(Worker)
        self._all: set[Actor] = set()
        self.idle: list[Actor] = []
        # An actor gets work only after it has answered, so a failed start costs no trial a retry.
        self.starting: dict[Any, Actor] = {}
        self._room, self._counted = 0, 0.0
        self._waiting_since: float | None = None
        if not self._capacity():
            raise InputError(
                "the Ray cluster has no CPUs. Add a node, or set executor.workers to have "
                "an autoscaler start some."
            )

    @property
    def size(self) -> int:
        return len(self._all)

    def scale_up(self, team_sizes: Iterable[int]) -> None:
        """Start as many actors as there is room for, and as the jobs that remain could use."""
        room = max(self._capacity(), 1)
        useful = sum(islice(team_sizes, room)) if self.size < room else 0
        for _ in range(min(useful, room) - self.size):
            actor = Actor(self._class.remote(self._options.time_limit, modules.installed()))
            self._all.add(actor)
            self._ask_versions(actor)
        if self.size > len(self.starting):
            self._waiting_since = None
            return
        self._waiting_since = self._waiting_since or time.monotonic()
        if time.monotonic() - self._waiting_since > self._options.timeout:
            raise InputError(
                f"no worker started within executor.timeout={self._options.timeout:g} s. "
                f"The cluster has {ray.cluster_resources().get('CPU', 0):g} CPUs, and each worker "
                "needs a free one. Free some, add a node, or raise the timeout."
            )

    def admit(self, answer: Any) -> None:
        """Make an actor that has answered available, if it has our libraries."""
        actor = self.starting.pop(answer)
        try:
            theirs = ray.get(answer)
        except RayError as error:
            failed_to_start = getattr(error, "actor_init_failed", False)
            if failed_to_start or isinstance(error, RuntimeEnvSetupError):
                raise InputError(
                    f"a worker could not start: {str(error).strip().splitlines()[-1]}. "
                    "Install this release's dependencies on every node."
                ) from None
            self._remove(actor)
            return
        for library, ours in library_versions().items():
            if theirs[library] != ours:
                raise InputError(
                    f"a worker has {library} {theirs[library]} and this machine has {ours}, so "
                    "results could differ. Install the same versions on every node."
                )
        self.idle.append(actor)

    def discard(self, actors: list[Actor]) -> None:
        """Their node may be gone, so the idle actors must answer again too."""
        for actor in actors:
            self._remove(actor)
        while self.idle:
            self._ask_versions(self.idle.pop())

    def close(self) -> None:
        for actor in list(self._all):
            self._remove(actor)

    def _ask_versions(self, actor: Actor) -> None:
        self.starting[actor.handle.versions.remote()] = actor

    def _remove(self, actor: Actor) -> None:
        self._all.discard(actor)
        ray.kill(actor.handle)

    def _capacity(self) -> int:
        if self._options.workers:
            return self._options.workers
        if time.monotonic() - self._counted > _RECOUNT_SECONDS:
            self._room, self._counted = int(ray.cluster_resources().get("CPU", 0)), time.monotonic()
        return self._room
