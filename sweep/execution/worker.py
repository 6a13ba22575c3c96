"""The Ray actor."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any

import llvmlite
import numba
import numpy
import scipy

from engine.problem import Item, Problem, Value
from sweep import plugins
from sweep.execution.jobs import Job, Progress, Slice
from sweep.execution.parcel import parcel
from sweep.execution.runner import Runner
from sweep.execution.team import Team
from sweep.trial import Trial


def library_versions() -> dict[str, str]:
    """The libraries that a result's last digits can depend on."""
    return {library.__name__: library.__version__ for library in (numpy, scipy, numba, llvmlite)}


class Worker:
    def __init__(self, time_limit: float | None, code: Mapping[str, plugins.Source]) -> None:
        plugins.install(code)
        self._runner = Runner(time_limit)

    def versions(self) -> dict[str, str]:
        return library_versions()

    def run(self, jobs: list[Job]) -> Slice:
        return self._runner.run(jobs)

    def hold(self, trial: Trial, as_helper: bool) -> None:
        """Keep a long trial, so that it is sent only once."""
        self._held = trial
        if as_helper:
            # The leader builds it too, and reports any error.
            with suppress(Exception):
                self._runner.problem(trial)

    def lead(self, progress: Progress, helpers: list[Any], *awaited: None) -> Slice:
        """Go on with the held trial. Ray starts this once the helpers' `hold` calls are done."""
        team = Team(helpers) if helpers else None
        return self._runner.run([Job(self._held, progress)], team=team)

    def apply(
        self, function: Callable[[Problem, Item], Value], items: Sequence[Item]
    ) -> list[Value]:
        return parcel(self._runner.problem(self._held).map(function, items))
