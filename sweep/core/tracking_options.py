"""The settings of `tracking`, and which MLflow they mean."""

import os
import re
from pathlib import Path
from typing import Any
from urllib.parse import quote

from engine.core.settings import Settings
from sweep.core.errors import InputError

_SCHEMES = ("http", "https", "sqlite", "postgresql", "mysql", "mssql", "databricks")


def embedded_uri(root: Path) -> str:
    return "sqlite:///" + quote(str(root.resolve() / "mlflow.db"))


def tracking_uri(root: Path, given: str | None, remembered: str | None = None) -> str:
    return _named(given) or remembered or embedded_uri(root)


def redacted(text: str) -> str:
    return re.sub(r"(://[^/:@\s]*):[^@\s]*@", r"\1:***@", text)


def _named(given: str | None) -> str | None:
    uri = given or os.environ.get("MLFLOW_TRACKING_URI")
    if uri and re.split(r"[+:]", uri)[0] not in _SCHEMES:
        raise InputError(
            f"{'tracking.uri' if given else 'MLFLOW_TRACKING_URI'}={redacted(uri)} is neither "
            "a server nor a database. Use http://host:port or sqlite:///file.db."
        )
    return uri


class Tracking(Settings):
    """No tracking. `sweep sync` can fill MLflow later.

    Examples:
        `sweep run tracking=none`
    """

    def resolve(self, root: Path) -> str | None:
        """Where the runs go."""
        return None

    def storable_uri(self) -> str | None:
        """The address for `sweep sync` to remember, unless it holds a password."""
        return None


class MlflowTracking(Tracking):
    """A run in MLflow for each trial.

    Args:
        uri: A server or a database. By default MLFLOW_TRACKING_URI, or else `<root>/mlflow.db`.

    Examples:
        `sweep run tracking.uri=http://127.0.0.1:5000`
    """

    uri: str | None = None

    def model_post_init(self, context: Any) -> None:
        _named(self.uri)

    def resolve(self, root: Path) -> str:
        return tracking_uri(root, self.uri)

    def storable_uri(self) -> str | None:
        named = _named(self.uri)
        return named if named and named == redacted(named) else None
