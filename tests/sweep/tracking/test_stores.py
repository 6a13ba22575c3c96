"""Databases that are other people's, old, down, shared or full."""

import errno
import os
import shutil
import sqlite3
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest
import sqlalchemy

import sweep
from sweep.core.tracking_options import embedded_uri
from sweep.store.campaign import Store
from sweep.support.secrets import redacted
from sweep.tracking import bulk_backend
from sweep.tracking.client_backend import ClientBackend
from sweep.tracking.experiment import Experiment
from sweep.tracking.opening import open_backend
from sweep.tracking.reader import read_experiment
from sweep.tracking.runs import to_run
from tests.sweep.helpers import QUICK, SMALL, SWEEP, free_port, mlflow_runs

pytestmark = pytest.mark.slow
ACTIVE = "runs.lifecycle_stage = 'active'"


def make_older(path):
    """Takes a database one migration back."""
    from alembic.command import downgrade
    from mlflow.store.db.utils import _get_alembic_config

    downgrade(_get_alembic_config(f"sqlite:///{Path(path).resolve()}"), "-1")


@pytest.mark.outside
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


def test_an_untested_schema_gets_the_client_and_says_so(command, monkeypatch):
    sweep.run(*SMALL)
    monkeypatch.setattr(bulk_backend, "TESTED_REVISIONS", frozenset())
    assert isinstance(open_backend("sqlite:///new.db"), ClientBackend)
    ended = command("forget", "default", "--yes")
    assert ended.status == 0 and "through its client" in ended.err and "its schema" in ended.err


def test_a_file_system_without_locks(command, monkeypatch):
    def lockf(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    sweep.run(*SMALL, "name=earlier")
    before = Path("sweeps/mlflow.db").read_bytes()
    monkeypatch.setattr("fcntl.lockf", lockf)
    ended = command("run", *SMALL)
    assert ended.status == 0 and "has no locks" in ended.err and "PostgreSQL" in ended.err
    assert "incomplete" not in ended.err and sweep.load("default").num_rows == 1
    for words in (["ui"], ["report", "earlier", "--from-mlflow"], ["forget", "earlier", "--yes"]):
        ended = command(*words)
        assert ended.status == 2 and "has no locks" in ended.err and "is up" not in ended.err
    assert "tracking=none" in ended.err and Path("sweeps/mlflow.db").read_bytes() == before


def test_writers_whose_locks_do_not_meet(monkeypatch):
    """SQLite is told to take no locks, which is what another machine's would come to."""

    def unlocked(uri, **options):
        address = f"file:{uri.removeprefix('sqlite:///')}?nolock=1"
        return create_engine(uri, creator=lambda: sqlite3.connect(address, uri=True), **options)

    def write(order):
        backend = open_backend("sqlite:///shared.db")
        backend.batch_size = 3
        list(Experiment(backend, "default").record(results[::order]))

    sweep.run(*QUICK)
    (model,) = Store("sweeps", "default").snapshot().results()
    results = [replace(model, trial=f"{number:016x}") for number in range(40)]
    create_engine = sqlalchemy.create_engine
    with monkeypatch.context() as patch, ThreadPoolExecutor(4) as threads:
        patch.setattr(sqlalchemy, "create_engine", unlocked)
        list(threads.map(write, [1, -1, 1, -1]))
    with closing(sqlite3.connect("shared.db")) as connection:
        assert connection.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        assert connection.execute("SELECT COUNT(*) FROM runs").fetchall() == [(40,)]


@pytest.mark.parametrize("way", ["bulk", "client"])
def test_runs_go_to_the_workspace_that_is_named(way, command, monkeypatch):
    def workspaces():
        query = "SELECT workspace FROM runs JOIN experiments USING (experiment_id)"
        with closing(sqlite3.connect("team.db")) as connection:
            return sorted(name for (name,) in connection.execute(f"{query} WHERE {ACTIVE}"))

    sweep.run(*QUICK)
    uri, results = f"sqlite:///{Path.cwd()}/team.db", Store("sweeps", "default").snapshot().results
    list(Experiment(open_backend(uri), "default").record(results()))
    with closing(sqlite3.connect("team.db")) as connection, connection:
        connection.execute("INSERT INTO workspaces (name) VALUES ('team-a')")
    if way == "client":
        monkeypatch.setattr(bulk_backend, "TESTED_REVISIONS", frozenset())
    monkeypatch.setenv("MLFLOW_WORKSPACE", "team-b")
    refused = command("run", *SMALL, "name=new", f"tracking.uri={uri}")
    assert refused.status == 2 and "Did you mean 'team-a'" in refused.err

    monkeypatch.setenv("MLFLOW_WORKSPACE", "team-a")
    assert open_backend(uri).experiment_names() == []
    list(Experiment(open_backend(uri), "default").record(results()))
    assert workspaces() == ["default", "team-a"]
    assert list(read_experiment((uri, "default"))[1]) == list(results())
    assert command("forget", "default", f"tracking.uri={uri}", "--yes").status == 0
    assert workspaces() == ["default"] and "MLFLOW_ENABLE_WORKSPACES" not in os.environ


def test_forgetting_frees_the_space(command):
    sweep.run(*QUICK, "replicates=60")
    backend, file = open_backend(embedded_uri(Path("sweeps"))), Path("sweeps/mlflow.db")
    blank = file.stat().st_size
    list(Experiment(backend, "default").record(Store("sweeps", "default").snapshot().results()))
    assert file.stat().st_size > blank + 300_000
    assert command("forget", "default", "--yes").status == 0
    assert file.stat().st_size < blank + 10_000


@pytest.mark.outside
def test_forgetting_on_a_full_disk():
    Path("disk").mkdir()
    alone = ["unshare", "--mount", "--map-root-user", "sh", "-c"]
    mount = "mount -t tmpfs -o size=8m none disk"
    if not shutil.which("unshare") or subprocess.run([*alone, mount]).returncode:
        pytest.skip("needs a mount namespace")
    sweep.run(*SMALL, "executor=serial", "replicates=60")
    script = f"""{mount}; cp -r sweeps/. disk; cat /dev/zero > disk/other
        "$@" 2> none.txt; echo $?; truncate -s -32k disk/other
        "$@" 2> little.txt; echo $?; truncate -s -2m disk/other; "$@" """
    forget = [*SWEEP, "forget", "default", "root=disk", "--yes"]
    printed = subprocess.check_output([*alone, script, "-", *forget], text=True)
    assert printed.splitlines() == ["1", "1", "Removed the campaign default, with 60 trials."]
    for name in ("none.txt", "little.txt"):
        assert (
            "is full" in Path(name).read_text() and "Nothing was removed" in Path(name).read_text()
        )


def test_names_that_mlflow_must_change_displace_none():
    sweep.run(*QUICK)
    (result,) = Store("sweeps", "default").snapshot().results()
    kept = ["a_b", "a/b", "a:b", "a b", "A_b", "ä_b"]
    names = [*kept, "a@b", "a#b", "a//b", "a__b", "/a", "_a", "k" * 251, "k" * 252]
    names += ["best_fitness", "replicate", "returned.replicate", "trial", "returned.trial"]
    texts = {name: f"text {number}" for number, name in enumerate(names)}
    numbers = {name: 1000.5 + number for number, name in enumerate(names)}
    run = to_run(replace(result, metrics=result.metrics | numbers, parameters=texts, tags=texts))
    assert set(numbers.values()) <= set(run.metrics.values())
    assert set(texts.values()) <= set(run.parameters.values()) & set(run.tags.values())
    for name in kept:
        assert run.metrics[name, 0] == numbers[name]
        assert run.parameters[name] == run.tags[name] == texts[name]
    assert (run.tags["trial"], run.parameters["replicate"]) == (result.trial, "0")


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
