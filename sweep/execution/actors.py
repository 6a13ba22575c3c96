"""Workers that are Ray actors."""

import math
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import ray
from ray.exceptions import OutOfMemoryError, RayError, RuntimeEnvSetupError
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

from sweep.core.job import Job
from sweep.core.options import RayExecution
from sweep.execution.backlog import BatchOutcome, team_size
from sweep.execution.crew import TICK_SECONDS, Crew, Lost, Member, Workload
from sweep.execution.nodes import ClusterRoom
from sweep.execution.resources import Resources
from sweep.execution.shortage import Shortage, kills_here
from sweep.execution.spool import take_spool
from sweep.execution.team import by_value
from sweep.execution.worker import ActorWorker, library_versions
from sweep.support.errors import InputError
from sweep.usercode import modules

# A cluster is asked to grow by one worker for this much work.
_GROWTH_SECONDS = 2.0
# A worker that has had no use for this long is let go.
IDLE_SECONDS = 5.0
_PROBE_SECONDS = 5.0


class RayCrew(Crew):
    def __init__(self, options: RayExecution, is_private: bool) -> None:
        super().__init__(options)
        self._room, self._is_private = ClusterRoom(options, is_private), is_private
        cpus, gpus, memory = Resources.asked_by(options)
        asked: dict[str, Any] = {"num_cpus": cpus, "num_gpus": gpus, "memory": memory}
        self._class = ray.remote(**{key: n for key, n in asked.items() if n})(ActorWorker)
        # The contents that some machine has lacked, in Ray's object store, by digest.
        self._sent: dict[str, Any] = {}
        self._patience, self._has_shrunk = IDLE_SECONDS, False
        self._all_useful_at = time.monotonic()

    def team_size(self, job: Job) -> int:
        return team_size(job, self._options.split)

    def begin(self, team: list[Member], batch: list[Job]) -> Any:
        leader, job = team[0], batch[0]
        if digests := {parcel.digest for each in batch for parcel in each.trial.cell.parcels}:
            sent = {digest: self._sent[digest] for digest in digests & self._sent.keys()}
            return leader.handle.run_with_parcels.remote(by_value(batch), sent)
        if len(batch) > 1:
            return leader.handle.run.remote(by_value(batch))
        newcomers = [actor for actor in team if actor.holds != job.trial.id]
        trial = ray.put(by_value(job.trial)) if newcomers else None
        held = [actor.handle.hold.remote(trial, actor is not leader) for actor in newcomers]
        for actor in newcomers:
            actor.holds = job.trial.id
        return leader.handle.lead.remote(job.progress, [actor.handle for actor in team[1:]], *held)

    def show(self, done: BatchOutcome) -> BatchOutcome:
        sys.stderr.writelines(done.outputs.values())
        return done

    def _answer(self, member: Member, call: Any) -> BatchOutcome:
        try:
            done: BatchOutcome | str = ray.get(call)
        except RayError as error:
            cause = f"its worker process died or was lost\n\n{error}"
            raise Lost(cause, self._shortage(member, error)) from None
        if isinstance(done, str):
            raise InputError(done)
        for parcel in done.missing:
            if parcel.digest not in self._sent:
                self._sent[parcel.digest] = ray.put(parcel.read())
        return done

    def _shortage(self, member: Member, error: RayError) -> Shortage:
        """Ray knows of its own monitor's kills. The kernel's look to it like any crash."""
        if isinstance(error, OutOfMemoryError) or "running low on memory" in str(error):
            return Shortage.CERTAIN
        if member.node in self._room.nodes(is_urgent=True):
            with suppress(RayError):
                if ray.get(_on_node(member, kills_here), timeout=_PROBE_SECONDS) > member.kills:
                    return Shortage.CERTAIN
        return Shortage.NONE

    def _fetch_spool(self, member: Member, path: Path) -> Any:
        return _on_node(member, take_spool, path)

    def _spool(self, call: Any) -> bytes | None:
        with suppress(RayError):
            content: bytes | None = ray.get(call)
            return content
        return None

    def _capacity(self, work: Workload) -> int:
        """Workers beyond the nodes' room are what makes an autoscaler start more nodes."""
        self._room.check_growth()
        places, most = self._room.places(), self._options.workers
        if not most:
            return places
        worthwhile = math.ceil(work.seconds_left / _GROWTH_SECONDS) if work.is_timed else most
        return min(max(places, worthwhile), most)

    def _shed(self, useful: int) -> None:
        if self._is_private:
            return
        while self.starting and self.size > max(useful, self._room.places()):
            self.discard([self.starting.popitem()[1]])
        if self.size <= useful:
            self._all_useful_at = time.monotonic()
        elif time.monotonic() - self._all_useful_at > self._patience:
            while self.size > useful and (self.starting or self.idle):
                self.discard([self.starting.popitem()[1] if self.starting else self.idle.pop(0)])
                self._has_shrunk = True

    def _launch(self) -> Any:
        # They were let go too soon, as between the rounds of a tuning.
        if self._has_shrunk:
            self._patience, self._has_shrunk = 2 * self._patience, False
        options = self._options
        return self._class.remote(options.time_limit, options.cpus, modules.shipment())

    def _greet(self, handle: Any) -> Any:
        return handle.greet.remote()

    def _is_fit(self, member: Member, greeting: Any) -> bool:
        try:
            member.node, theirs, member.kills = ray.get(greeting)
        except RayError as error:
            failed_to_start = getattr(error, "actor_init_failed", False)
            if failed_to_start or isinstance(error, RuntimeEnvSetupError):
                raise InputError(
                    f"a worker could not start: {str(error).strip().splitlines()[-1]}. "
                    "Install this release's dependencies on every node."
                ) from None
            return False
        for library, ours in library_versions().items():
            if theirs[library] != ours:
                raise InputError(
                    f"a worker has {library} {theirs[library]} and this machine has {ours}, so "
                    "results could differ. Install the same versions on every node."
                )
        nodes = self._room.nodes(is_urgent=member.node not in self._room.nodes())
        member.memory = nodes[member.node].memory if member.node in nodes else 0
        return True

    def _ready(self, calls: list[Any]) -> list[Any]:
        ray.wait(calls, timeout=TICK_SECONDS)
        return list(ray.wait(calls, num_returns=len(calls), timeout=0)[0])

    def _kill(self, handle: Any) -> None:
        ray.kill(handle)

    def _advice(self) -> str:
        return (
            f"The cluster has room for {self._room.places()} such workers, if it is free. "
            "Free some, add a node, or raise the timeout if an autoscaler is starting one."
        )


def _on_node(member: Member, function: Callable[..., Any], *arguments: Any) -> Any:
    """Calls it beside a worker that is busy or dead."""
    place = NodeAffinitySchedulingStrategy(member.node, soft=False)
    options: dict[str, Any] = {"num_cpus": 0, "max_retries": 0, "scheduling_strategy": place}
    return ray.remote(**options)(function).remote(*arguments)
