"""MLflow's client, made safe for other people's databases and patient with busy servers."""

import re
import time
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any, cast

from sweep.tracking.database import Database, is_database
from sweep.tracking.environment import unguarded_client
from sweep.tracking.runs import FORGOTTEN_TAG
from sweep.tracking.schema import create_if_empty, require_installed_schema

if TYPE_CHECKING:
    from mlflow import MlflowClient
    from mlflow.entities import Run

PAGE_SIZE = 1000
# The seconds between tries. They add up to more than a rate limit's usual minute.
_PAUSES = (0.05, 0.2, 0.5, 1, 2, 4, 8, 16, 32)
_TOO_MANY_REQUESTS = re.compile(r"too many 429 |error code 429|REQUEST_LIMIT_EXCEEDED")


def open_client(uri: str, create: bool = True) -> "MlflowClient":
    if is_database(uri):
        database = Database(uri)
        if create:
            create_if_empty(database)
        require_installed_schema(database)
    return cast("MlflowClient", _PatientClient(unguarded_client(uri)))


class _PatientClient:
    """Repeats a request that the server has turned away unread, which is always safe."""

    def __init__(self, client: "MlflowClient") -> None:
        self._client = client

    def __getattr__(self, name: str) -> Callable[..., Any]:
        method = getattr(self._client, name)

        def call(*arguments: Any, **keywords: Any) -> Any:
            for pause in _PAUSES:
                try:
                    return method(*arguments, **keywords)
                except Exception as error:
                    if not _TOO_MANY_REQUESTS.search(str(error)):
                        raise
                time.sleep(pause)
            return method(*arguments, **keywords)

        return call


def all_runs(client: "MlflowClient", experiment_id: str) -> Iterator["Run"]:
    """The runs that stand for trials, oldest first."""
    for run in every_run(client, experiment_id):
        if "trial" in run.data.tags and FORGOTTEN_TAG not in run.data.tags:
            yield run


def every_run(
    client: "MlflowClient", experiment_id: str, deleted_too: bool = False
) -> Iterator["Run"]:
    """Oldest first, past MLflow's page size."""
    from mlflow.entities import ViewType

    token = None
    while True:
        page = client.search_runs(
            [experiment_id],
            run_view_type=ViewType.ALL if deleted_too else ViewType.ACTIVE_ONLY,
            max_results=PAGE_SIZE,
            order_by=["start_time"],
            page_token=token,
        )
        yield from page
        if not (token := page.token):
            return
