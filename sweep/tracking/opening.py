"""Chooses the fastest way to reach an MLflow."""

import os
from contextlib import suppress
from unittest import mock

import sqlalchemy

from sweep.tracking.backend import Backend
from sweep.tracking.bulk_backend import BulkBackend, can_write_in_bulk
from sweep.tracking.client_backend import ClientBackend
from sweep.tracking.database import Database, is_database
from sweep.tracking.errors import explained
from sweep.tracking.schema import create_if_empty


def open_backend(uri: str, create: bool = True) -> Backend:
    """With `create`, a database that has no tables gets MLflow's."""
    if is_database(uri):
        database = Database(uri)
        if create:
            create_if_empty(database)
        if can_write_in_bulk(database):
            return BulkBackend(database)
    return ClientBackend(uri, create)


def check_store(uri: str) -> None:
    """Refuse a store that can never be written. One that is down may come back."""
    remedy = (
        "The address comes from tracking.uri, or else from MLFLOW_TRACKING_URI. It may be a "
        "server, such as http://host:port, or a database, such as sqlite:///file.db."
    )
    # This runs in the user's own process, whose environment stays theirs.
    with (
        mock.patch.dict(os.environ),
        explained(uri, remedy),
        suppress(sqlalchemy.exc.OperationalError),
    ):
        open_backend(uri)
