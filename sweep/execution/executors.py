"""Chooses the executor that the options ask for, and starts it."""

from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager

from sweep.core.job import Job
from sweep.core.options import AutoExecution, Execution, RayExecution
from sweep.core.output import diverted_prints
from sweep.execution.backlog import Executor
from sweep.execution.cluster import connect
from sweep.execution.serial import SerialExecutor

# Starting Ray takes about this long.
_SMALL_TRIAL_SECONDS = 5.0


@contextmanager
def open_executor(options: Execution, jobs: Sequence[Job]) -> Iterator[Executor]:
    with diverted_prints(), _started(options, jobs) as executor:
        yield executor


@contextmanager
def _started(options: Execution, jobs: Sequence[Job]) -> Iterator[Executor]:
    if not isinstance(options, RayExecution) or not _needs_ray(options, jobs):
        yield SerialExecutor(options.time_limit)
        return
    with connect(options.address, options.workers, options.timeout):
        # These import Ray, which must first see the environment that `connect` sets.
        from sweep.execution.actors import ActorSet
        from sweep.execution.pool import Pool

        with closing(ActorSet(options)) as actors:
            yield Pool(options, actors)


def _needs_ray(options: RayExecution, jobs: Sequence[Job]) -> bool:
    if not isinstance(options, AutoExecution):
        return True
    # Only an actor can be stopped in the middle of compiled code.
    if options.address or options.workers or options.time_limit:
        return True
    return len(jobs) > 1 or jobs[0].trial.expected_seconds() >= _SMALL_TRIAL_SECONDS
