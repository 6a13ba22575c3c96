"""Chooses the executor that the options ask for, and starts it."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from itertools import islice

from sweep.core.options import AutoExecution, Execution, RayExecution
from sweep.execution.backlog import Backlog, BatchReport, Executor, team_size
from sweep.execution.cluster import connect, job_runtime_environment
from sweep.execution.processors import usable_cpus
from sweep.execution.runner import Runner
from sweep.support.output import diverted_prints

# Starting Ray and its workers, and stopping them, take about this long.
RAY_START_SECONDS = 6.0


@contextmanager
def open_executor(options: Execution) -> Iterator[Executor]:
    with diverted_prints(), ExitStack() as resources:
        if not isinstance(options, RayExecution):
            yield SerialExecutor(options.time_limit)
        elif isinstance(options, AutoExecution) and not _needs_ray(options):
            yield AutoExecutor(options, resources)
        else:
            yield resources.enter_context(_on_ray(options))


class AutoExecutor:
    """Works in this process until the trials' real pace shows that Ray would save time."""

    def __init__(self, options: RayExecution, resources: ExitStack) -> None:
        self._options, self._resources = options, resources
        self._serial, self._cpus = SerialExecutor(None), usable_cpus()
        self._pool: Executor | None = None
        # A race comes in rounds, each of which may be too short to pay for Ray.
        self._earlier_seconds = 0.0

    def execute(self, backlog: Backlog, stopping: Callable[[], bool]) -> Iterator[BatchReport]:
        begun = time.monotonic()
        reports = self._serial.execute(backlog, stopping)
        while not self._pool and backlog and not stopping():
            if self._ray_pays(backlog):
                self._pool = self._resources.enter_context(_on_ray(self._options))
            else:
                yield from islice(reports, 1)
        self._earlier_seconds += time.monotonic() - begun
        if self._pool:
            yield from self._pool.execute(backlog, stopping)

    def _ray_pays(self, backlog: Backlog) -> bool:
        teams = (team_size(job, self._options.split) for job in islice(backlog, self._cpus))
        workers = min(sum(teams), self._cpus)
        saved = (self._earlier_seconds + backlog.seconds_left()) * (1 - 1 / workers)
        return saved > RAY_START_SECONDS


@contextmanager
def _on_ray(options: RayExecution) -> Iterator[Executor]:
    with connect(options.address, options.workers, options.timeout):
        # These import Ray, which must first see the environment that `connect` sets.
        from sweep.execution.actors import ActorSet
        from sweep.execution.pool import Pool

        with closing(ActorSet(options)) as actors:
            yield Pool(options, actors)


def _needs_ray(options: AutoExecution) -> bool:
    # Only an actor can be stopped in the middle of compiled code.
    if options.address or options.workers or options.time_limit or options.split == "always":
        return True
    is_running = "ray" in sys.modules and sys.modules["ray"].is_initialized()
    return is_running or job_runtime_environment() is not None


class SerialExecutor:
    def __init__(self, time_limit: float | None) -> None:
        self._runner = Runner(time_limit)

    def execute(self, backlog: Backlog, stopping: Callable[[], bool]) -> Iterator[BatchReport]:
        while backlog and not stopping():
            batch = backlog.take(workers=1)
            yield backlog.settle(batch, self._runner.run(batch, stopping))
