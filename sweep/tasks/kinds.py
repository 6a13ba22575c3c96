"""Which task a request asks for."""

from collections.abc import Collection
from typing import Any

from sweep.core.task import Task
from sweep.tasks.function import FunctionTask
from sweep.tasks.search import SearchTask

# By the key that chooses it. Without any of these keys, a trial is a search.
_KINDS: dict[str, type[Task[Any]]] = {"function": FunctionTask}


def task_kind(given_keys: Collection[str]) -> type[Task[Any]]:
    return next((kind for key, kind in _KINDS.items() if key in given_keys), SearchTask)
