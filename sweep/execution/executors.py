"""Chooses the executor that the options ask for, and starts it."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from itertools import chain, islice

from sweep.core.options import AutoExecution, Execution, RayExecution
from sweep.execution.backlog import Backlog, BatchReport, Executor, team_size
from sweep.execution.cluster import connect
from sweep.execution.joining import cluster_address
from sweep.execution.local import LocalCrew
from sweep.execution.pool import Pool
from sweep.execution.processors import usable_cpus
from sweep.execution.worker import Worker
from sweep.support.output import diverted_prints

# Starting Ray and its workers, and stopping them, take about this long.
RAY_START_SECONDS = 6.0


@contextmanager
def open_executor(options: Execution) -> Iterator[Executor]:
    with diverted_prints(), ExitStack() as resources:
        if not isinstance(options, RayExecution):
            yield SerialExecutor(resources.enter_context(closing(Worker(options.time_limit))))
        elif isinstance(options, AutoExecution) and not _needs_ray(options):
            yield AutoExecutor(options, resources)
        else:
            yield resources.enter_context(_on_ray(options))


class AutoExecutor:
    """Runs built-in trials in this process, and users' code in local workers, until the trials'
    real pace shows that Ray would save time."""

    def __init__(self, options: RayExecution, resources: ExitStack) -> None:
        self._options, self._resources = options, resources
        self._serial, self._cpus = SerialExecutor(Worker(None)), usable_cpus()
        self._crew = resources.enter_context(closing(LocalCrew(options, self._cpus)))
        self._local = Pool(options, self._crew)
        self._ray: Executor | None = None
        # A race comes in rounds, each of which may be too short to pay for Ray.
        self._earlier_seconds = 0.0

    def execute(self, backlog: Backlog, stopping: Callable[[], bool]) -> Iterator[BatchReport]:
        begun = time.monotonic()
        reports = self._serial.execute(backlog, stopping)
        while not self._ray and backlog and not stopping():
            if self._ray_pays(backlog):
                self._crew.close()
                self._ray = self._resources.enter_context(_on_ray(self._options))
            elif backlog.has_users_code:
                yield from self._local.execute(backlog, stopping, lambda: self._ray_pays(backlog))
            else:
                yield from islice(reports, 1)
        self._earlier_seconds += time.monotonic() - begun
        if self._ray:
            yield from self._ray.execute(backlog, stopping)

    def _ray_pays(self, backlog: Backlog) -> bool:
        # Only a worker can be stopped in the middle of compiled code.
        if self._options.time_limit and not backlog.has_users_code:
            return True
        jobs = list(islice(chain(backlog.running.values(), backlog), self._cpus))
        if not jobs:
            return False
        workers = min(sum(team_size(job, self._options.split) for job in jobs), self._cpus)
        # Local workers take a trial each, so Ray adds only the sharing of one.
        without = len(jobs) if backlog.has_users_code else 1
        saved = (self._earlier_seconds + backlog.seconds_left()) * (1 / without - 1 / workers)
        return saved > RAY_START_SECONDS


@contextmanager
def _on_ray(options: RayExecution) -> Iterator[Executor]:
    with connect(options.address, options.workers, options.timeout):
        # This imports Ray, which must first see the environment that `connect` sets.
        from sweep.execution.actors import RayCrew

        with closing(RayCrew(options)) as crew:
            yield Pool(options, crew)


def _needs_ray(options: AutoExecution) -> bool:
    if cluster_address(options.address) or options.workers or options.split == "always":
        return True
    return "ray" in sys.modules and sys.modules["ray"].is_initialized()


class SerialExecutor:
    def __init__(self, worker: Worker) -> None:
        self._worker = worker

    def execute(self, backlog: Backlog, stopping: Callable[[], bool]) -> Iterator[BatchReport]:
        while backlog and not stopping():
            batch = backlog.take(workers=1)
            yield backlog.settle(batch, self._worker.run(batch, stopping))
