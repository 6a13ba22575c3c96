"""Databases that are other people's, old or down, and a server that is busy."""

import shutil
import sqlite3
import threading
import urllib.error
import urllib.request
from contextlib import closing, contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import count
from pathlib import Path

import pytest

import sweep
from sweep.support.secrets import redacted
from sweep.tracking import bulk_backend
from sweep.tracking.client_backend import ClientBackend
from sweep.tracking.opening import open_backend
from tests.sweep.helpers import QUICK, SMALL, free_port, mlflow_runs, mlflow_server

pytestmark = pytest.mark.slow


def make_older(path):
    """Takes a database one migration back."""
    from alembic.command import downgrade
    from mlflow.store.db.utils import _get_alembic_config

    downgrade(_get_alembic_config(f"sqlite:///{Path(path).resolve()}"), "-1")


def test_only_our_own_database_is_migrated(command):
    sweep.run(*SMALL)
    make_older("sweeps/mlflow.db")
    shutil.copy("sweeps/mlflow.db", "team.db")
    before, theirs = Path("team.db").read_bytes(), "tracking.uri=sqlite:///team.db"
    for words in (
        ["run", *SMALL, "name=new"],
        ["sync", "default"],
        ["report", "default", "--from-mlflow"],
        ["forget", "default", "--yes"],
    ):
        ended = command(*words, theirs)
        assert ended.status == 2 and "mlflow db upgrade sqlite:///team.db" in ended.err
        assert Path("team.db").read_bytes() == before
    assert not Path("sweeps/new").exists()

    sweep.run(*SMALL, "replicates=2")
    assert len(mlflow_runs()) == 2


def test_a_database_of_something_else_is_left_alone(command):
    with closing(sqlite3.connect("shop.db")) as connection:
        connection.execute("CREATE TABLE orders (id)")
    before = Path("shop.db").read_bytes()
    ended = command("run", *SMALL, "tracking.uri=sqlite:///shop.db")
    assert ended.status == 2 and "no MLflow database" in ended.err
    assert Path("shop.db").read_bytes() == before


def test_an_untested_schema_gets_the_client(monkeypatch):
    monkeypatch.setattr(bulk_backend, "TESTED_REVISIONS", frozenset())
    assert isinstance(open_backend("sqlite:///new.db"), ClientBackend)


def test_a_database_that_is_down_costs_no_result(command):
    uri = f"postgresql://me:hunter2@127.0.0.1:{free_port()}/mlflow"
    ended = command("run", *SMALL, f"tracking.uri={uri}")
    assert ended.status == 0 and "Connection refused" in ended.err
    assert "hunter2" not in ended.err and sweep.load("default").num_rows == 1


@pytest.mark.parametrize(
    "uri",
    [
        "postgresql://me:hunter2@host/db",
        "postgresql://me:a@hunter2/b@host/db",
        "postgresql://host/db?user=me&password=hunter2&sslmode=require",
        "postgresql://host/db?sslpassword=hunter2",
        "mssql+pyodbc:///?odbc_connect=UID%3Dme%3BPWD%3Dhunter2",
    ],
)
def test_passwords_are_hidden(uri):
    assert "hunter2" not in redacted(f"at {uri} it failed")
    assert redacted(f"at {uri} it failed").endswith(" it failed")


@contextmanager
def rate_limited(port, refusals):
    """A proxy that turns away every tenth request."""
    numbers = count(1)

    class Proxy(BaseHTTPRequestHandler):
        def relay(self):
            body = self.rfile.read(int(self.headers.get("Content-Length", 0))) or None
            status, answer = 429, b"Slow down"
            if next(numbers) % 10:
                headers = {"Content-Type": "application/json"}
                url = f"http://127.0.0.1:{port}{self.path}"
                try:
                    response = urllib.request.urlopen(urllib.request.Request(url, body, headers))
                except urllib.error.HTTPError as error:
                    response = error
                status, answer = response.status, response.read()
            else:
                refusals.append(self.path)
            self.send_response_only(status)
            self.end_headers()
            self.wfile.write(answer)

        do_GET = do_POST = relay

    with ThreadingHTTPServer(("127.0.0.1", 0), Proxy) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


@pytest.mark.outside
def test_a_server_that_limits_its_rate(command):
    sweep.run(*QUICK, "replicates=40")
    port, refusals = free_port(), []
    with mlflow_server(port) as store, rate_limited(port, refusals) as address:
        assert command("sync", "default", f"tracking.uri={address}").status == 0
    # A fresh start after a refusal would have searched the runs again, and sent more requests.
    assert len(refusals) in (13, 14)
    assert [run.info.status for run in mlflow_runs(uri=store)] == ["FINISHED"] * 40
