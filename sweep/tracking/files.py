"""Copies of trials' files, as their runs' artifacts.

A run never points into the campaign's folder, because `mlflow gc` deletes what a run points to.
"""

import shutil
from pathlib import Path
from typing import Any

from sweep.support.files import remove_if_empty
from sweep.tracking.database import Database, is_database
from sweep.tracking.environment import quieten

FOLDER = "mlflow.artifacts"


def artifact_root(uri: str) -> Path | None:
    """Beside a database that is a file. Any other store has its own place."""
    path = Database(uri).path if is_database(uri) else None
    return path.resolve().with_name(FOLDER) if path else None


def copy_files(folder: Path, artifact_uri: str) -> None:
    if _is_folder(artifact_uri):
        shutil.copytree(folder, artifact_uri, dirs_exist_ok=True)
        return
    quieten()
    from mlflow.store.artifact.artifact_repository_registry import get_artifact_repository

    repository: Any = get_artifact_repository(artifact_uri)
    repository.log_artifacts(str(folder))


def has_copies(artifact_uri: str) -> bool:
    """A place that is not on this machine may have some."""
    return not _is_folder(artifact_uri) or Path(artifact_uri).exists()


def remove_copies(root: Path | None, artifact_uri: str) -> None:
    """Only from our own place. Other stores free theirs with `mlflow gc`."""
    run_folder = Path(artifact_uri).parent
    if root and run_folder.parent.parent == root and run_folder.is_dir():
        shutil.rmtree(run_folder)
        for parent in (run_folder.parent, root):
            remove_if_empty(parent)


def _is_folder(artifact_uri: str) -> bool:
    return ":" not in artifact_uri.partition("/")[0]
