"""Chooses the fastest way to reach an MLflow, and finds out before any work if there is none."""

import os
from contextlib import suppress
from unittest import mock

import sqlalchemy

from sweep.core.tracking_options import Destination
from sweep.support.log import log
from sweep.support.secrets import redacted
from sweep.tracking.bulk_backend import BulkBackend, obstacle_to_bulk
from sweep.tracking.client_backend import ClientBackend, is_server
from sweep.tracking.database import Database, is_database
from sweep.tracking.errors import FullDiskError, explained, refusal_of
from sweep.tracking.experiment import Backend
from sweep.tracking.locks import require_locks
from sweep.tracking.schema import create_if_empty, require_installed_schema

_CHECK_SECONDS = "5"


def open_backend(uri: str, create: bool = True) -> Backend:
    """With `create`, a database that has no tables gets MLflow's."""
    obstacle: str | None = "it is not a database"
    if is_database(uri):
        database = Database(uri)
        if database.path:
            require_locks(database.path)
        if create:
            create_if_empty(database)
        if obstacle_to_bulk(database):
            require_installed_schema(database)  # This may migrate it to a schema that is tested.
        if not (obstacle := obstacle_to_bulk(database)):
            return BulkBackend(database)
    backend = ClientBackend(uri, create)
    if not is_server(uri):
        backend.remark = (
            f"MLflow at {redacted(uri)} is reached through its client, which is many times "
            f"slower than writing in bulk, because {obstacle}."
        )
    return backend


def open_and_remark(uri: str) -> Backend:
    """An MLflow that exists, for a command that uses it in its own process."""
    backend = open_backend(uri, create=False)
    if backend.remark:
        log.warning(backend.remark)
    return backend


def check_store(place: Destination) -> None:
    """Refuse a store that can never be written. One that is down may come back."""
    remedy = (
        "The address comes from tracking.uri, or else from MLFLOW_TRACKING_URI. It may be a "
        "server, such as http://host:port, or a database, such as sqlite:///file.db."
    )
    # This runs in the user's own process, whose environment stays theirs.
    with (
        mock.patch.dict(os.environ),
        explained(place.uri, remedy),
        suppress(sqlalchemy.exc.OperationalError, FullDiskError),
    ):
        if is_server(place.uri):
            _check_server(place)
        else:
            open_backend(place.uri)


def _check_server(place: Destination) -> None:
    os.environ["MLFLOW_HTTP_REQUEST_TIMEOUT"] = _CHECK_SECONDS
    try:
        ClientBackend(place.uri).try_writing(place.experiment)
    except Exception as error:
        if refusal_of(error):
            raise
