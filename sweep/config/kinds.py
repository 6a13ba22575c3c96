"""The tasks that a user can bring, and which of them a request asks for."""

from collections.abc import Callable, Collection
from typing import Any, NamedTuple

from sweep.config.app import app_section
from sweep.config.function import function_section
from sweep.config.grid import GivenValue
from sweep.config.groups import ConfigSection
from sweep.config.target_runner import program_or_runner_section
from sweep.core.task import Task
from sweep.tasks.app import AppTask
from sweep.tasks.function import FunctionTask
from sweep.tasks.program import ProgramTask
from sweep.tasks.search import SearchTask


class Kind(NamedTuple):
    task: type[Task[Any]]
    # From the value of its key and the names of all given keys, a section whose settings are
    # `Parameters`. Raises ValueError.
    section: Callable[[GivenValue, Collection[str]], ConfigSection]


# By the key that chooses it. Without any of these keys, a trial is a search.
KINDS = {
    "function": Kind(FunctionTask, function_section),
    "app": Kind(AppTask, app_section),
    "program": Kind(ProgramTask, program_or_runner_section),
}


def task_kind(given_keys: Collection[str]) -> type[Task[Any]]:
    return next((kind.task for key, kind in KINDS.items() if key in given_keys), SearchTask)
