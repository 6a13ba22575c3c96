"""A direct connection to MLflow's database. It imports nothing of MLflow, which takes seconds."""

import json
import os
import re
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from functools import cached_property
from pathlib import Path
from typing import Any
from unittest import mock

import sqlalchemy
from sqlalchemy import Connection

from engine.core.spelling import suggest
from sweep.core.tracking_options import scheme_of
from sweep.support.errors import InputError
from sweep.support.secrets import redacted
from sweep.tracking.environment import ENVIRONMENT, named_workspace
from sweep.tracking.errors import FullDiskError, LastingError
from sweep.tracking.locks import turn_at

_SCHEMES = ("sqlite", "postgresql", "mysql", "mssql")
# Another campaign holds SQLite's one write lock for a batch at a time.
_BUSY_SECONDS = 60
# Any number will do, as long as every Stocksweep takes the same.
_SCHEMA_LOCK = 0x53746F636B
# With less than this free, a failure to write is put down to the disk.
_NEARLY_FULL_BYTES = 1 << 20


def is_database(uri: str) -> bool:
    return scheme_of(uri) in _SCHEMES


def file_of(uri: str) -> Path | None:
    """None for any store but SQLite."""
    return Database(uri).path if is_database(uri) else None


class Database:
    """Connects only when it is used, and holds no connection between uses."""

    def __init__(self, uri: str) -> None:
        self.uri, self.kind = uri, scheme_of(uri)
        try:
            self._engine = sqlalchemy.create_engine(
                uri, poolclass=sqlalchemy.NullPool, connect_args=self._patience()
            )
        except ImportError as error:
            package = "'psycopg[binary]'" if error.name == "psycopg" else error.name
            raise InputError(
                f"{redacted(uri)} needs the driver {error.name}. Run: pip install {package}"
            ) from None
        except (sqlalchemy.exc.ArgumentError, ValueError):
            raise InputError(
                f"{redacted(uri)} is not a database's address. Write sqlite:///file.db or "
                "postgresql://user@host:port/database."
            ) from None

    @property
    def path(self) -> Path | None:
        """The file, if it is SQLite's."""
        return Path(self._engine.url.database or "") if self.kind == "sqlite" else None

    def tables(self) -> list[str]:
        if self.path and not self.path.exists():
            return []
        with self.turn(required=False):
            return sqlalchemy.inspect(self._engine).get_table_names()

    def revision(self) -> str | None:
        """Which of MLflow's schemas it has."""
        if "alembic_version" not in self.tables():
            return None
        with self.reading() as tables:
            return next((row[0] for row in tables.run("SELECT * FROM alembic_version")), None)

    @cached_property
    def workspace(self) -> str | None:
        """The one that MLFLOW_WORKSPACE names. None if the database is used without workspaces."""
        is_asked = os.environ.get("MLFLOW_ENABLE_WORKSPACES", "").lower() in ("true", "1")
        name, used, declared = named_workspace() or "default", set(), set()
        if "workspaces" in self.tables():
            with self.reading() as tables:
                used = {
                    each for (each,) in tables.run("SELECT DISTINCT workspace FROM experiments")
                }
                declared = {each for (each,) in tables.run("SELECT name FROM workspaces")}
        others = (used | declared) - {"default"}
        is_listed_here = others and not os.environ.get("MLFLOW_WORKSPACE_STORE_URI")
        if is_listed_here and name not in {*others, "default"}:
            raise LastingError(
                f"{redacted(self.uri)} has no workspace '{name}', which MLFLOW_WORKSPACE names. "
                + suggest(name, sorted({*others, "default"}))
            )
        return name if is_asked or name in others or used - {"default"} else None

    @contextmanager
    def lent_to_mlflow(self) -> Iterator[None]:
        """MLflow's client then takes its turn, and uses the same workspace."""
        chosen = {"MLFLOW_ENABLE_WORKSPACES": "true", "MLFLOW_WORKSPACE": self.workspace}
        environment = mock.patch.dict(os.environ, chosen) if self.workspace else nullcontext()
        with environment, self.turn(required=False):
            yield

    @contextmanager
    def turn(self, required: bool = True) -> Iterator[None]:
        """Sole use of a database that is a file."""
        if not (path := self.path):
            yield
            return
        try:
            with turn_at(path, required):
                yield
        except (OSError, sqlalchemy.exc.OperationalError) as error:
            is_full = re.search("disk is full|No space left|quota exceeded", str(error))
            if is_full or shutil.disk_usage(path.parent).free < _NEARLY_FULL_BYTES:
                raise FullDiskError(
                    f"the disk of {path} is full, and a database needs room even to remove "
                    "something. Free some space, then run the command again."
                ) from None
            raise

    def shrink(self) -> None:
        """Gives free pages back to the disk, if they are worth the copy that this takes."""
        if not self.path:
            return
        # Without room for the copy, later runs fill those pages.
        with suppress(FullDiskError), self.turn(), self._engine.connect() as connection:
            free, used = (
                connection.exec_driver_sql(f"PRAGMA {count}").scalar_one()
                for count in ("freelist_count", "page_count")
            )
            if 10 * free >= used:
                connection.exec_driver_sql("VACUUM")

    @contextmanager
    def reading(self) -> Iterator["Transaction"]:
        with self.turn(required=False), self._engine.connect() as connection:
            yield Transaction(connection)

    @contextmanager
    def writing(self) -> Iterator["Transaction"]:
        """All of the block's changes are kept, or none."""
        with self.turn(), self._engine.begin() as connection:
            if self.kind == "sqlite":
                # A transaction that only later asks for the lock fails instead of waiting.
                connection.exec_driver_sql("BEGIN IMMEDIATE")
                connection.exec_driver_sql("PRAGMA cache_size = -65536")
            yield Transaction(connection)

    @contextmanager
    def schema_lock(self) -> Iterator[None]:
        """Keeps two campaigns from making PostgreSQL's tables at once."""
        if self.kind != "postgresql":
            yield
            return
        with self._engine.connect().execution_options(isolation_level="AUTOCOMMIT") as connection:
            connection.exec_driver_sql(f"SELECT pg_advisory_lock({_SCHEMA_LOCK})")
            yield

    def _patience(self) -> dict[str, Any]:
        if self.kind == "sqlite":
            return {"timeout": _BUSY_SECONDS}
        if self.kind == "mssql" or "connect_timeout" in self.uri or "+pg8000" in self.uri:
            return {}
        return {"connect_timeout": int((ENVIRONMENT | os.environ)["PGCONNECT_TIMEOUT"])}


class Transaction:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def run(self, statement: str, **values: Any) -> Sequence[Any]:
        """Gives the rows, if there are any. A list stands for the values of an `IN`."""
        lists = (name for name, value in values.items() if isinstance(value, list))
        expanding: list[Any] = [sqlalchemy.bindparam(name, expanding=True) for name in lists]
        result = self._connection.execute(sqlalchemy.text(statement).bindparams(*expanding), values)
        return result.all() if result.returns_rows else []

    def insert(self, table: str, columns: str, rows: list[tuple[Any, ...]], conflict: str) -> None:
        """Each database in its own fastest way. `conflict` says what to do where a row exists."""
        if not rows:
            return
        start, end = f"INSERT INTO {table} ({columns})", f"ON CONFLICT {conflict}"
        names = columns.split(", ")
        if self._connection.dialect.name == "sqlite":
            marks = ", ".join("?" * len(names))
            self._connection.exec_driver_sql(f"{start} VALUES ({marks}) {end}", rows)
        else:
            source = f"json_populate_recordset(CAST(NULL AS {table}), CAST(:rows AS json))"
            records = json.dumps([dict(zip(names, row, strict=True)) for row in rows])
            self.run(f"{start} SELECT {columns} FROM {source} {end}", rows=records)
