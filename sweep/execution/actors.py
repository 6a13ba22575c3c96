"""Workers that are Ray actors."""

import sys
import time
from typing import Any

import ray
from ray.exceptions import RayError, RuntimeEnvSetupError

from sweep.core.job import Job
from sweep.core.options import RayExecution
from sweep.execution.backlog import BatchOutcome, team_size
from sweep.execution.crew import TICK_SECONDS, Crew, Lost, Member
from sweep.execution.team import by_value
from sweep.execution.worker import ActorWorker, library_versions
from sweep.support.errors import InputError
from sweep.usercode import modules

_RECOUNT_SECONDS = 1.0


class RayCrew(Crew):
    def __init__(self, options: RayExecution) -> None:
        super().__init__(options)
        self._class = ray.remote(num_cpus=1)(ActorWorker)
        self._room, self._counted = 0, 0.0
        # The contents that some machine has lacked, in Ray's object store, by digest.
        self._sent: dict[str, Any] = {}
        if not self._capacity(0):
            raise InputError(
                "the Ray cluster has no CPUs. Add a node, or set executor.workers to have "
                "an autoscaler start some."
            )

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

    def outcome(self, call: Any) -> BatchOutcome:
        try:
            done: BatchOutcome | str = ray.get(call)
        except RayError as error:
            raise Lost(f"its worker process died or was lost\n\n{error}") from None
        if isinstance(done, str):
            raise InputError(done)
        for parcel in done.missing:
            if parcel.digest not in self._sent:
                self._sent[parcel.digest] = ray.put(parcel.read())
        sys.stderr.writelines(done.outputs.values())
        return done

    def _capacity(self, seconds_of_work: float) -> int:
        if self._options.workers:
            return self._options.workers
        if time.monotonic() - self._counted > _RECOUNT_SECONDS:
            self._room, self._counted = int(ray.cluster_resources().get("CPU", 0)), time.monotonic()
        return self._room

    def _launch(self) -> Any:
        return self._class.remote(self._options.time_limit, modules.shipment())

    def _greet(self, handle: Any) -> Any:
        return handle.versions.remote()

    def _is_fit(self, greeting: Any) -> bool:
        try:
            theirs = ray.get(greeting)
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
        return True

    def _ready(self, calls: list[Any]) -> list[Any]:
        ray.wait(calls, timeout=TICK_SECONDS)
        return list(ray.wait(calls, num_returns=len(calls), timeout=0)[0])

    def _kill(self, handle: Any) -> None:
        ray.kill(handle)

    def _advice(self) -> str:
        return (
            f"The cluster has {ray.cluster_resources().get('CPU', 0):g} CPUs, and each worker "
            "needs a free one. Free some, add a node, or raise the timeout."
        )
