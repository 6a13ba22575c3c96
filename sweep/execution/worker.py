"""What runs in a worker, be that a Ray actor, a local process or the driver itself."""

import shutil
import socket
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack, suppress
from copy import deepcopy
from dataclasses import replace
from functools import cache, partial
from importlib import metadata
from io import StringIO
from pathlib import Path
from typing import Any, NamedTuple

import llvmlite
import numba
import numpy
import scipy

from engine.core.problem import Item, Problem, Team, Value
from sweep.core.job import Job, Progress
from sweep.core.result import Result
from sweep.core.trial import Trial
from sweep.execution.backlog import BatchOutcome
from sweep.execution.guards import aftermath, as_exception
from sweep.execution.processes import watched
from sweep.execution.resources import size_threads
from sweep.execution.runner import Runner
from sweep.execution.shortage import Shortage, kill_counter, kills, out_of_memory
from sweep.execution.spool import add_to_spool, spooling
from sweep.support.errors import InputError
from sweep.support.output import captured_output, copied_prints
from sweep.tasks.program import KILLED
from sweep.usercode import modules
from sweep.usercode.children import shared_with_children
from sweep.usercode.parcels import Parcel


def library_versions() -> dict[str, str]:
    """The libraries that a result's last digits can depend on."""
    loaded = {library.__name__: library.__version__ for library in (numpy, scipy, numba, llvmlite)}
    # Importing cma takes long, and most campaigns never need it.
    return loaded | {"cma": _installed_version("cma")}


@cache
def _installed_version(package: str) -> str:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return "missing"


def _own_copy(job: Job) -> Job:
    """Users' code may edit its settings or its instance, so it shares neither with any other."""
    cell = replace(job.trial.cell, problem_id=job.trial.id)
    # Settings that cannot be copied still work with executor=serial.
    with suppress(TypeError):
        cell = replace(cell, task=deepcopy(cell.task))
    return replace(job, trial=replace(job.trial, cell=cell))


def _note_shortage(last: list[Result], has_kernel_killed: bool) -> Shortage:
    """Whether a trial failed because a program or another child of its own was killed."""
    if not last or last[0].finished:
        return Shortage.NONE
    error = last[0].error or ""
    if has_kernel_killed:
        last[0].error = out_of_memory(error)
        return Shortage.CERTAIN
    return Shortage.POSSIBLE if KILLED in error else Shortage.NONE


def _not_installed(program: Parcel) -> str:
    name = str(program.installed_as)
    has = f"has another version of {name}" if shutil.which(name) else f"has no program {name}"
    return (
        f"a worker on {socket.gethostname()} {has}. Install the same file as {program.origin} on "
        "every node, or name a copy by a relative path, which is then sent to them."
    )


class Greeting(NamedTuple):
    node: str
    versions: dict[str, str]
    kills: int


class Worker:
    """Runs batches in this process. `driver` is the id of a process that it must not outlive."""

    def __init__(
        self,
        time_limit: float | None,
        capture: Callable[[], AbstractContextManager[StringIO]] = copied_prints,
        driver: int | None = None,
        is_recallable: bool = False,
    ) -> None:
        self._new_runner = partial(Runner, time_limit, capture)
        self._runner, self._driver = self._new_runner(), driver
        self._resources, self._is_recallable = ExitStack(), is_recallable
        self._folder: Path | None = None
        self._kill_counter = kill_counter()

    def run(
        self,
        jobs: list[Job],
        stopping: Callable[[], bool] = lambda: False,
        team: Team | None = None,
    ) -> BatchOutcome:
        for job in jobs:
            self._prepare(job.trial)
        jobs = [_own_copy(job) if job.trial.cell.has_users_code else job for job in jobs]
        aftermath.is_spoiled = aftermath.is_abandoned = False
        earlier_kills = kills(self._kill_counter)
        done = self._run(jobs, lambda: aftermath.is_spoiled or stopping(), team)
        if aftermath.is_abandoned:
            done = done._replace(results=done.results[:-1])
        if aftermath.is_spoiled:
            # The instance that it keeps may have lost its processes.
            self._runner = self._new_runner()
        done = done._replace(folder=self._folder, kills=kills(self._kill_counter))
        shortage = _note_shortage(done.results[-1:], done.kills > earlier_kills)
        return done._replace(is_spoiled=aftermath.is_spoiled, shortage=shortage)

    def _run(
        self, jobs: list[Job], stopping: Callable[[], bool], team: Team | None
    ) -> BatchOutcome:
        if not (self._is_recallable and self._folder and jobs[1:]):
            return self._runner.run(jobs, stopping, team)
        with spooling(spool := self._folder / jobs[0].trial.id):
            return self._runner.run(jobs, stopping, team, partial(add_to_spool, spool))

    def close(self) -> None:
        self._resources.close()

    def _prepare(self, trial: Trial) -> None:
        if not trial.cell.has_users_code:
            return
        if not self._folder:
            self._folder = self._resources.enter_context(watched(self._driver))
            self._resources.enter_context(shared_with_children(self._folder / "modules"))
        # Reading a large file for its digest is no part of a trial's time.
        for parcel in trial.cell.parcels:
            parcel.find()
        # What a module sets up as it is imported is for all trials, and is not undone after one.
        modules.preload(trial.cell.settings.values())


class ActorWorker(Worker):
    """On Ray, a worker may also lead a heavy trial, or help another worker with one."""

    def __init__(
        self, time_limit: float | None, cpus: float | None, code: modules.Shipment
    ) -> None:
        size_threads(cpus)
        modules.receive(code)
        super().__init__(time_limit, captured_output, is_recallable=True)

    def greet(self) -> Greeting:
        import ray

        node = ray.get_runtime_context().get_node_id()
        return Greeting(node, library_versions(), kills(self._kill_counter))

    def run_with_parcels(self, jobs: list[Job], sent: Mapping[str, Any]) -> BatchOutcome | str:
        """`sent` has Ray's references to contents, by digest. A text says why nothing can run."""
        import ray

        missing = []
        for parcel in {each for job in jobs for each in job.trial.cell.parcels}:
            if parcel.find():
                continue
            if parcel.installed_as:
                return _not_installed(parcel)
            if parcel.digest not in sent:
                missing.append(parcel)
                continue
            try:
                parcel.receive(partial(ray.get, sent[parcel.digest]))
            except (OSError, InputError) as error:
                return f"a worker cannot keep {parcel.name}: {error}. Make room in its TMPDIR."
        return BatchOutcome([], missing=tuple(missing)) if missing else self.run(jobs)

    def hold(self, trial: Trial, as_helper: bool) -> None:
        """Keep a long trial, so that it is sent only once."""
        self._held = trial
        if as_helper:
            self._prepare(trial)
            # The leader builds it too, and reports any error.
            with captured_output(), suppress(Exception), modules.kept_folder(), as_exception():
                self._runner.instance(trial)

    def lead(self, progress: Progress, helpers: list[Any], *awaited: None) -> BatchOutcome:
        """Go on with the held trial. Ray starts this once the helpers' `hold` calls are done."""
        from sweep.execution.team import RayTeam  # Local workers do without Ray.

        return self.run([Job(self._held, progress)], team=RayTeam(helpers) if helpers else None)

    def apply(
        self, function: Callable[[Problem, Item], Value], items: Sequence[Item]
    ) -> tuple[list[Value], str]:
        """A helper's share of the values, and what it printed."""
        from sweep.execution.team import by_value

        with captured_output() as output, modules.kept_folder(), as_exception():
            values = self._runner.instance(self._held).map(function, items)
        return by_value(values), output.getvalue()
