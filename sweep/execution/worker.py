"""The Ray actor."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import cache
from importlib import metadata
from typing import Any

import llvmlite
import numba
import numpy
import scipy

from engine.core.problem import Item, Problem, Value
from sweep.core.job import Job, Progress
from sweep.core.trial import Trial
from sweep.execution.backlog import BatchOutcome
from sweep.execution.guards import exit_as_error
from sweep.execution.runner import Runner
from sweep.execution.team import RayTeam
from sweep.execution.transfer import by_value
from sweep.support.output import captured_output
from sweep.usercode import modules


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


class Worker:
    """Runs batches, leads a heavy trial, or helps another worker with one."""

    def __init__(self, time_limit: float | None, code: Mapping[str, modules.Source]) -> None:
        modules.install(code)
        self._runner = Runner(time_limit, captured_output)

    def versions(self) -> dict[str, str]:
        return library_versions()

    def run(self, jobs: list[Job]) -> BatchOutcome:
        return self._runner.run(jobs)

    def hold(self, trial: Trial, as_helper: bool) -> None:
        """Keep a long trial, so that it is sent only once."""
        self._held = trial
        if as_helper:
            # The leader builds it too, and reports any error.
            with captured_output(), suppress(Exception), exit_as_error():
                self._runner.instance(trial)

    def lead(self, progress: Progress, helpers: list[Any], *awaited: None) -> BatchOutcome:
        """Go on with the held trial. Ray starts this once the helpers' `hold` calls are done."""
        team = RayTeam(helpers) if helpers else None
        return self._runner.run([Job(self._held, progress)], team=team)

    def apply(
        self, function: Callable[[Problem, Item], Value], items: Sequence[Item]
    ) -> tuple[list[Value], str]:
        """A helper's share of the values, and what it printed."""
        with captured_output() as output, exit_as_error():
            values = self._runner.instance(self._held).map(function, items)
        return by_value(values), output.getvalue()
