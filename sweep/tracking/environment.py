"""Makes MLflow quiet, keeps it off the network, and shortens its waits."""

import configparser
import getpass
import os
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from mlflow import MlflowClient

# The user's own values take precedence.
ENVIRONMENT = {
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "MLFLOW_MODEL_CATALOG_URI": "",
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
    "MLFLOW_LOGGING_LEVEL": "ERROR",
    # With its own retries, a dead server takes minutes, and a run could be created twice.
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "0",
    "MLFLOW_HTTP_REQUEST_TIMEOUT": "30",
    "PGCONNECT_TIMEOUT": "3",
}


def quieten() -> None:
    """Call this before importing MLflow."""
    os.environ.update(ENVIRONMENT | os.environ)


def unguarded_client(uri: str) -> "MlflowClient":
    """MLflow's own client, which migrates any database that lacks one of its tables."""
    quieten()
    from mlflow import MlflowClient

    return MlflowClient(uri)


def user_name() -> str:
    """As `mlflow.start_run` finds it: the name for the server, or else the login name."""
    return os.environ.get("MLFLOW_TRACKING_USERNAME") or _stored_user_name()


@cache
def _stored_user_name() -> str:
    stored = configparser.ConfigParser()
    with suppress(configparser.Error, UnicodeError, RuntimeError):
        stored.read(Path.home() / ".mlflow" / "credentials")
        if name := stored.get("mlflow", "mlflow_tracking_username", fallback=""):
            return name
    # A container's user may have no name.
    with suppress(KeyError, OSError):
        return getpass.getuser()
    return "unknown"


def named_workspace() -> str:
    return os.environ.get("MLFLOW_WORKSPACE", "").strip()


def server_environment() -> dict[str, str]:
    """For an MLflow server that does nothing but serve."""
    # If it finds docker, it connects to the daemon at start-up, to remove containers.
    folders = (each for each in os.get_exec_path() if not Path(each, "docker").exists())
    quiet = ENVIRONMENT | {"MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false"}
    # A server refuses to start with a client's workspace.
    given = {name: value for name, value in os.environ.items() if name != "MLFLOW_WORKSPACE"}
    return quiet | given | {"PATH": os.pathsep.join(folders)}
