"""The settings of `tracking`, and which MLflow they mean."""

import os
import re
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from pydantic import Field

from engine.core.settings import Settings
from sweep.core.manifest import Manifest
from sweep.support.secrets import redacted


class Destination(NamedTuple):
    """Where one campaign's runs go."""

    uri: str
    experiment: str


def sqlite_uri(path: Path) -> str:
    return f"sqlite:///{quote(str(path))}"


def embedded_uri(root: Path) -> str:
    return sqlite_uri(root.resolve() / "mlflow.db")


class Tracking(Settings):
    """No tracking. `sweep sync` can fill MLflow later.

    Examples:
        `sweep run tracking=none`
    """

    def destination(self, root: Path, name: str) -> Destination | None:
        return None

    def remembered(self) -> tuple[str | None, str | None]:
        """The address, unless it holds a password, and the experiment, for later commands."""
        return None, None


class MlflowTracking(Tracking):
    """A run in MLflow for each trial.

    Args:
        uri: A server or a database. By default MLFLOW_TRACKING_URI, or else `<root>/mlflow.db`.
        experiment: The experiment's name, if not the campaign's. If it ends in `/`, the campaign's
            name is added to it.

    Examples:
        `sweep run tracking.uri=http://127.0.0.1:5000`
    """

    uri: str | None = None
    experiment: str | None = Field(None, min_length=1, max_length=250)

    def destination(self, root: Path, name: str, earlier: Manifest | None = None) -> Destination:
        """With `earlier`, what is not given is as the campaign last had it."""
        earlier = earlier or Manifest()
        experiment = self.experiment or earlier.tracking_experiment or name
        return Destination(
            self._named_uri() or earlier.tracking_uri or embedded_uri(root),
            experiment + name if experiment.endswith("/") else experiment,
        )

    def remembered(self) -> tuple[str | None, str | None]:
        uri = self._named_uri()
        return uri if uri and uri == redacted(uri) else None, self.experiment

    def _named_uri(self) -> str | None:
        return self.uri or os.environ.get("MLFLOW_TRACKING_URI") or None


def scheme_of(uri: str) -> str:
    """Without the name of any driver: `postgresql` for `postgresql+psycopg://...`."""
    return re.split(r"[+:]", uri)[0]
