"""Gives a new database MLflow's tables, and keeps MLflow from migrating anyone else's."""

import os
import shutil
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import closing
from importlib import metadata
from pathlib import Path
from unittest import mock

from engine.core.cache import cache_folder
from sweep.core.tracking_options import sqlite_uri
from sweep.support.errors import InputError
from sweep.support.files import replacing
from sweep.support.secrets import redacted
from sweep.tracking.database import Database
from sweep.tracking.environment import ENVIRONMENT, quieten, unguarded_client
from sweep.tracking.locks import turn_at
from sweep.tracking.runs import MANIFEST_TAG


def create_if_empty(database: Database) -> None:
    """A file is built aside, because MLflow cannot open one whose making was cut short."""
    if not (path := database.path):
        with database.schema_lock():
            if not database.tables():
                _create_tables(database.uri)
    elif not database.tables():
        path.parent.mkdir(parents=True, exist_ok=True)
        with database.turn():
            if not database.tables():
                with replacing(path) as draft:
                    shutil.copyfile(_blank_database(), draft)
                    with Database(sqlite_uri(draft)).writing() as tables:
                        place = str(Path("mlruns", "0").absolute())
                        tables.run("UPDATE experiments SET artifact_location = :to", to=place)


def require_installed_schema(database: Database) -> None:
    """After this, MLflow's client can open the database without changing it."""
    found, needed = database.revision(), _installed_revision()
    if found == needed:
        return
    name = redacted(database.uri)
    if not found:
        raise InputError(f"there is no MLflow database at {name}.")
    if not (database.path and _is_our_own(database) and _migrate(database.path)):
        raise InputError(
            f"{name} was made by another version of MLflow: its schema is {found}, and MLflow "
            f"{metadata.version('mlflow')} needs {needed}. It was left as it is, because its "
            "owner's MLflow could not open it after a migration. Set tracking.uri to an MLflow "
            "server that serves it, or to another database. If it is yours, back it up and run: "
            f"mlflow db upgrade {name}"
        )


def _is_our_own(database: Database) -> bool:
    """Whether it is an embedded store, which holds campaigns and nothing else."""
    if not database.path or database.path.name != "mlflow.db":
        return False
    with database.reading() as tables:
        used = tables.run("SELECT DISTINCT experiment_id FROM runs")
        ours = tables.run(
            "SELECT experiment_id FROM experiment_tags WHERE key = :k", k=MANIFEST_TAG
        )
    return bool(ours) and set(used) <= set(ours)


def _migrate(path: Path) -> bool:
    """Fails if the database is newer than the installed MLflow."""
    try:
        with turn_at(path), replacing(path) as draft:
            shutil.copyfile(path, draft)
            upgrade = [sys.executable, "-P", "-m", "mlflow", "db", "upgrade", sqlite_uri(draft)]
            subprocess.run(upgrade, env=ENVIRONMENT | os.environ, capture_output=True, check=True)
    except subprocess.CalledProcessError:
        return False
    return True


def _create_tables(uri: str) -> None:
    quieten()
    with mock.patch.dict(os.environ, MLFLOW_WORKSPACE="default"):
        unguarded_client(uri).search_experiments()


def _blank_database() -> Path:
    """MLflow takes seconds to make one, so the first is kept and copied."""
    path = cache_folder() / f"mlflow-{metadata.version('mlflow')}.db"
    if not path.exists():
        # On a cluster, the cache's file system may have no locks.
        with turn_at(path), tempfile.TemporaryDirectory() as local:
            if not path.exists():
                _create_tables(sqlite_uri(Path(local, path.name)))
                with replacing(path) as draft:
                    shutil.copyfile(Path(local, path.name), draft)
    return path


def _installed_revision() -> str:
    with closing(
        sqlite3.connect(f"{_blank_database().absolute().as_uri()}?immutable=1", uri=True)
    ) as blank:
        return str(blank.execute("SELECT * FROM alembic_version").fetchone()[0])
