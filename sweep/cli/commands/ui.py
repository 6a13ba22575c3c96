"""sweep ui"""

import os
import socket
import sys
from argparse import Namespace
from contextlib import closing
from pathlib import Path

from sweep.cli.commands.common import given_tracking, options
from sweep.core.tracking_options import embedded_uri
from sweep.store.bucket_roots import shown, visit_to
from sweep.store.campaign import Store, campaign_names
from sweep.store.trust import require_own_database, trusted_manifest
from sweep.support.errors import InputError
from sweep.support.log import log
from sweep.tracking.database import Database
from sweep.tracking.environment import server_environment
from sweep.tracking.errors import explained
from sweep.tracking.locks import require_locks
from sweep.tracking.mirror import Mirror
from sweep.tracking.schema import require_installed_schema

_HOST = "127.0.0.1"


def main(arguments: Namespace) -> int:
    given = options(arguments, "root")["root"]
    visit = visit_to(given)
    root = visit.folder if visit else Path(given).expanduser()
    if visit:
        _fill_database(root)
    if not (root / "mlflow.db").exists():
        raise InputError(
            f"no mlflow.db under {shown(root)}. Run a campaign first, or give root=DIR."
        )
    require_own_database(root)
    with explained(embedded_uri(root), "Move it away. `sweep sync NAME` fills a new one."):
        require_locks(root / "mlflow.db")
        require_installed_schema(database := Database(embedded_uri(root)))
        workspace = database.workspace
    try:
        socket.create_server((_HOST, arguments.port)).close()
    except (OSError, OverflowError) as error:
        raise InputError(f"port {arguments.port}: {error}. Choose another with --port.") from None
    page = f"http://{_HOST}:{arguments.port}" + (f"/#/?workspace={workspace}" if workspace else "")
    log.info(f"MLflow's UI is starting at {page}. Ctrl-C stops it.")
    server = ["server", "--backend-store-uri", embedded_uri(root), "--no-serve-artifacts"]
    server += ["--host", _HOST, "--port", str(arguments.port), "--workers", "1"]
    server += ["--default-artifact-root", str(root.resolve() / "mlflow.artifacts")]
    server += ["--enable-workspaces"] if workspace else []
    # MLflow takes this process's place, so that signals reach it.
    os.execve(sys.executable, [sys.executable, "-P", "-m", "mlflow", *server], server_environment())


def _fill_database(root: Path) -> None:
    """A bucket holds no database, so this machine's may lack any of its results."""
    stores = [Store(root, name) for name in campaign_names(root)]
    tracking = given_tracking({})
    places = [
        (each, tracking.destination(root, each.name, trusted_manifest(each, tracking)))
        for each in stores
    ]
    if targets := [(store, place) for store, place in places if place.uri == embedded_uri(root)]:
        log.info(f"Bringing this machine's MLflow up to date with {shown(root)}.")
        with closing(Mirror(targets)) as mirror:
            mirror.finish()
        if not mirror.complete:
            log.warning(f"MLflow is incomplete: {mirror.error}")
