"""Opening MLflow: quietly, without telemetry, and without long waits."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import quote, unquote

from filelock import FileLock

if TYPE_CHECKING:
    from mlflow import MlflowClient
    from mlflow.entities import Run

PAGE_SIZE = 1000
# Marks the run of a forgotten trial. Restoring an experiment restores its deleted runs too.
FORGOTTEN = "stocksweep.forgotten"
# The user's own values take precedence.
ENVIRONMENT = {
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "MLFLOW_MODEL_CATALOG_URI": "",
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
    "MLFLOW_LOGGING_LEVEL": "ERROR",
    # With retries, a call to a dead server takes minutes, and a run could be created twice.
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "0",
    "MLFLOW_HTTP_REQUEST_TIMEOUT": "10",
}


def open_client(uri: str) -> "MlflowClient":
    os.environ.update(ENVIRONMENT | os.environ)
    from mlflow import MlflowClient

    if path := sqlite_path(uri):
        path.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(path.with_name(f".{path.name}.lock")):
            if not path.exists():
                # Built aside: MLflow cannot open a database whose creation was cut short.
                draft = path.with_name(f".{path.name}.{os.getpid()}.draft")
                MlflowClient(f"sqlite:///{quote(str(draft))}").search_experiments()
                draft.replace(path)
    return MlflowClient(uri)


def server_environment() -> dict[str, str]:
    """For an MLflow server that does nothing but serve."""
    # If it finds docker, it connects to the daemon at start-up, to remove containers.
    folders = (each for each in os.get_exec_path() if not Path(each, "docker").exists())
    quiet = ENVIRONMENT | {"MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false"}
    return quiet | os.environ | {"PATH": os.pathsep.join(folders)}


def sqlite_path(uri: str) -> Path | None:
    if not uri.startswith("sqlite:///"):
        return None
    return Path(unquote(uri.removeprefix("sqlite:///").partition("?")[0]))


def all_runs(client: "MlflowClient", experiment_id: str) -> Iterator["Run"]:
    """The runs that stand for trials, oldest first."""
    for run in every_run(client, experiment_id):
        if "trial" in run.data.tags and FORGOTTEN not in run.data.tags:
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
