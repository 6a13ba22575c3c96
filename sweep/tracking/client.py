"""MLflow's client, made safe for other people's databases and patient with busy servers."""

import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from typing import TYPE_CHECKING, TypeVar

from sweep.tracking.database import Database, is_database
from sweep.tracking.environment import quieten, unguarded_client
from sweep.tracking.errors import Trouble, trouble_of
from sweep.tracking.runs import FORGOTTEN_TAG
from sweep.tracking.schema import create_if_empty, require_installed_schema

if TYPE_CHECKING:
    from mlflow import MlflowClient
    from mlflow.entities import Run

T = TypeVar("T")

# MLflow lists only whole runs. A page grows while it comes quickly, and shrinks when it fails.
PAGE_SIZE, _LARGEST_PAGE = 100, 1000
_QUICK_PAGE_SECONDS = 2.0
# The seconds between tries. All of them add up to more than a rate limit's usual minute.
_PAUSES = (0.05, 0.1, 0.2, 0.5, 1, 2, 4, 8, 16, 32)
# How often a request is repeated: to a server that has yet to answer, and to one that has.
_REPEATS = {
    Trouble.DOWN: (1, 5),
    Trouble.SILENT: (0, 3),
    Trouble.FAULTY: (5, 8),
    Trouble.LIMITED: (10, 10),
}


def open_client(uri: str, create: bool = True) -> "MlflowClient":
    if not is_database(uri):
        return unguarded_client(uri)
    database = Database(uri)
    if create:
        create_if_empty(database)
    require_installed_schema(database)
    quieten()  # What is set inside the block is put back after it.
    with database.lent_to_mlflow():
        return unguarded_client(uri)


class Repeater:
    """Repeats a step that met passing trouble. A step must be safe to take twice.

    An answer can be lost after its request has succeeded, and nothing tells the two apart.
    """

    def __init__(self, around: Callable[[], AbstractContextManager[None]] = nullcontext) -> None:
        self._around = around
        self._has_answered = False
        self.most_repeats = len(_PAUSES)

    def __call__(self, step: Callable[[], T]) -> T:
        failures = 0
        while True:
            try:
                with self._around():
                    answer = step()
            except Exception as error:
                if failures >= self._repeats(error):
                    raise
                time.sleep(_PAUSES[failures])
                failures += 1
            else:
                self._has_answered = True
                return answer

    def _repeats(self, error: Exception) -> int:
        trouble = trouble_of(error)
        return min(_REPEATS[trouble][self._has_answered], self.most_repeats) if trouble else 0


def all_runs(
    client: "MlflowClient", experiment_id: str, patiently: Repeater | None = None
) -> Iterator["Run"]:
    """The runs that stand for trials, oldest first."""
    for run in every_run(client, experiment_id, patiently=patiently):
        if "trial" in run.data.tags and FORGOTTEN_TAG not in run.data.tags:
            yield run


def every_run(
    client: "MlflowClient",
    experiment_id: str,
    deleted_too: bool = False,
    patiently: Repeater | None = None,
) -> Iterator["Run"]:
    """Oldest first, in pages of the size that the server can serve."""
    from mlflow.entities import ViewType

    view = ViewType.ALL if deleted_too else ViewType.ACTIVE_ONLY
    size = PAGE_SIZE

    def fetch(token: str | None) -> tuple[list["Run"], str | None]:
        nonlocal size
        asked, begun = size, time.monotonic()
        size = max(1, asked // 4)  # For the next try, if this one fails.
        page = client.search_runs([experiment_id], "", view, asked, ["start_time"], token)
        # A server that is slow whatever it is asked would take for ever in tiny pages.
        is_light = time.monotonic() - begun < _QUICK_PAGE_SECONDS or 2 * asked <= PAGE_SIZE
        size = min(_LARGEST_PAGE, 2 * asked if is_light else asked)
        return page, page.token

    token = None
    while True:
        runs, token = (patiently or Repeater())(partial(fetch, token))
        yield from runs
        if not token:
            return
