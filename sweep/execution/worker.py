"""The Ray actor."""

import llvmlite
import numba
import numpy
import scipy

from sweep.execution.jobs import Job, Slice
from sweep.execution.runner import Runner


def library_versions() -> dict[str, str]:
    """The libraries that a result's last digits can depend on."""
    return {library.__name__: library.__version__ for library in (numpy, scipy, numba, llvmlite)}


class Worker:
    def __init__(self, time_limit: float | None) -> None:
        self._runner = Runner(time_limit)

    def versions(self) -> dict[str, str]:
        return library_versions()

    def run(self, jobs: list[Job]) -> Slice:
        return self._runner.run(jobs)
