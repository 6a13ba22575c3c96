"""Copies of trials' files, as their runs' artifacts.

A run never points into the campaign's folder, because `mlflow gc` deletes what a run points to.
"""

import shutil
from pathlib import Path
from typing import Any

from sweep.core.tracking_options import embedded_uri
from sweep.support.files import digest, file_stem, is_inside, remove_if_empty
from sweep.tracking.database import file_of
from sweep.tracking.environment import quieten
from sweep.tracking.errors import LastingError

FOLDER = "mlflow.artifacts"


def artifact_root(uri: str) -> Path | None:
    """Beside a database that is a file. Any other store has its own place."""
    path = file_of(uri)
    return path.resolve().with_name(FOLDER) if path else None


def confined(artifact_uri: str, uri: str, trial_folder: Path, experiment: object) -> str:
    """The database beside a campaign may be a colleague's, so it cannot send files elsewhere."""
    root = artifact_root(uri)
    if root is None or uri != embedded_uri(trial_folder.parents[2]):
        return artifact_uri
    own = root / file_stem(str(experiment)) / digest(artifact_uri) / "artifacts"
    for place in (artifact_uri, str(own)):
        is_ours = is_folder(place) and is_inside(Path(place), root)
        if is_ours and not any(map(Path.is_symlink, Path(place).rglob("*"))):
            return place
    raise LastingError(f"a link in {root} leads out of it. Remove the link.")


def copy_files(folder: Path, artifact_uri: str) -> None:
    if is_folder(artifact_uri):
        shutil.copytree(folder, artifact_uri, dirs_exist_ok=True)
        return
    quieten()
    from mlflow.store.artifact.artifact_repository_registry import get_artifact_repository

    repository: Any = get_artifact_repository(artifact_uri)
    repository.log_artifacts(str(folder))


def has_copies(artifact_uri: str) -> bool:
    """A place that is not on this machine may have some."""
    return not is_folder(artifact_uri) or Path(artifact_uri).exists()


def remove_copies(root: Path | None, artifact_uri: str) -> None:
    """Only from our own place. Other stores free theirs with `mlflow gc`."""
    run_folder = Path(artifact_uri).parent
    is_ours = root and run_folder.parent.parent == root and is_inside(run_folder, root)
    if root and is_ours and run_folder.is_dir():
        shutil.rmtree(run_folder)
        for parent in (run_folder.parent, root):
            remove_if_empty(parent)


def is_folder(artifact_uri: str) -> bool:
    return ":" not in artifact_uri.partition("/")[0]
