"""Chooses the executor that the options ask for, and starts it."""

import json
import math
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from itertools import chain, islice
from unittest import mock

from sweep.core.options import AutoExecution, Execution, RayExecution
from sweep.execution.backlog import Backlog, BatchReport, Executor, team_size
from sweep.execution.cluster import connect
from sweep.execution.joining import cluster_address
from sweep.execution.local import LocalCrew
from sweep.execution.pool import Pool
from sweep.execution.processors import usable_cpus, usable_memory
from sweep.execution.resources import Resources, following_threads, unmet, usable_gpus
from sweep.execution.worker import Worker
from sweep.support.output import diverted_prints

# Starting Ray and its workers, and stopping them, take about this long.
RAY_START_SECONDS = 6.0


@contextmanager
def open_executor(options: Execution) -> Iterator[Executor]:
    with diverted_prints(), ExitStack() as resources:
        if not isinstance(options, RayExecution):
            _local_places(options)
            resources.enter_context(following_threads(options.cpus))
            yield SerialExecutor(resources.enter_context(closing(Worker(options.time_limit))))
        elif isinstance(options, AutoExecution) and not _needs_ray(options):
            yield AutoExecutor(options, resources)
        else:
            yield resources.enter_context(_on_ray(options))


def _local_places(options: Execution) -> int:
    """How many trials this machine can run at once. It refuses one that it cannot run."""
    machine = Resources(usable_cpus(), usable_gpus() if options.gpus else 0, usable_memory())
    if places := machine.places(Resources.asked_by(options)):
        return places
    raise unmet(options, [machine], "This machine", "join a cluster")


class AutoExecutor:
    """Runs built-in trials in this process, and users' code in local workers, until the trials'
    real pace shows that Ray would save time."""

    def __init__(self, options: RayExecution, resources: ExitStack) -> None:
        self._options, self._resources = options, resources
        self._serial, self._places = SerialExecutor(Worker(None)), _local_places(options)
        self._crew = resources.enter_context(closing(LocalCrew(options, self._places)))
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
        jobs = list(islice(chain(backlog.running.values(), backlog), self._places))
        if not jobs:
            return False
        workers = min(sum(team_size(job, self._options.split) for job in jobs), self._places)
        # Local workers take a trial each, so Ray adds only the sharing of one.
        without = len(jobs) if backlog.has_users_code else 1
        saved = (self._earlier_seconds + backlog.seconds_left()) * (1 / without - 1 / workers)
        return saved > RAY_START_SECONDS


@contextmanager
def _on_ray(options: RayExecution) -> Iterator[Executor]:
    is_private = not _has_cluster(options)
    with ExitStack() as stack:
        cpus = _size_private_ray(options, stack) if is_private else None
        stack.enter_context(connect(options.address, cpus, options.timeout))
        # This imports Ray, which must first see the environment that `connect` sets.
        from sweep.execution.actors import RayCrew

        yield Pool(options, stack.enter_context(closing(RayCrew(options, is_private))))


def _size_private_ray(options: RayExecution, stack: ExitStack) -> int | None:
    """Gives it the GPUs and the memory of this machine, and returns its CPUs."""
    _local_places(options)
    sizes = {"GPU": options.gpus and usable_gpus(), "memory": options.memory and usable_memory()}
    if given := {name: size for name, size in sizes.items() if size}:
        stack.enter_context(mock.patch.dict(os.environ, RAY_OVERRIDE_RESOURCES=json.dumps(given)))
    return options.workers and math.ceil(options.workers * (options.cpus or 1))


def _has_cluster(options: RayExecution) -> bool:
    is_running = "ray" in sys.modules and sys.modules["ray"].is_initialized()
    return is_running or bool(cluster_address(options.address))


def _needs_ray(options: AutoExecution) -> bool:
    """Only Ray hands out GPUs."""
    return bool(
        options.workers or options.gpus or options.split == "always" or _has_cluster(options)
    )


class SerialExecutor:
    def __init__(self, worker: Worker) -> None:
        self._worker = worker

    def execute(self, backlog: Backlog, stopping: Callable[[], bool]) -> Iterator[BatchReport]:
        while backlog and not stopping():
            batch = backlog.take(workers=1)
            yield backlog.settle(batch, self._worker.run(batch, stopping))
