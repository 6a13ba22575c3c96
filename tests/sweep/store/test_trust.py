"""Opening a colleague's folder runs none of its code, and writes nothing outside it."""

import json
import os
import pickle
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

import sweep
from sweep.config.scheduler import schedule_campaign
from sweep.core.goal import KeyRoles
from sweep.core.job import Job, Progress
from sweep.core.tracking_options import MlflowTracking
from sweep.store.campaign import Store
from sweep.store.checkpoints import Checkpoints
from sweep.store.trust import note_places, trusted_manifest
from sweep.support.files import digest
from sweep.tracking.database import Database
from tests.sweep.helpers import LOCAL, QUICK, write

FOLDER = Path("sweeps/default")
CANARY = "open('canary', 'w')\n"
READING = ["status", "logs", "export", "report"]


class Canary:
    def __reduce__(self):
        return open, ("canary", "w")


def test_no_stored_code_or_pickle_runs(command):
    sweep.run(*QUICK)
    store = Store("sweeps", "default")
    (row,) = store.snapshot().results()
    write("theirs.py", CANARY)
    named = {"algorithm": "theirs.Search", "algorithm.selection": "theirs.pick"}
    with store.lock():
        store.remove([row.trial])
        store.append([replace(row, settings=row.settings | named)])
    (paused,) = schedule_campaign([*QUICK, "seed=1"]).trials
    Checkpoints(FOLDER).save(Job(paused, Progress(pickle.dumps(Canary()), kept=Canary())))
    replace(store.manifest(), roles=KeyRoles(("islands",))).write(store.manifest_path)
    assert [command(name, "default").status for name in READING] == [0] * len(READING)
    assert command("export", "default", "--format", "instances", "--output", "out").status == 0
    assert command("list").status == command("merge", FOLDER, "name=both").status == 0
    assert sweep.load("both").num_rows == 1
    assert command("forget", "default", "--yes").status == 0
    assert not Path("canary").exists()


def test_no_link_or_stored_path_leads_out(command):
    sweep.run("program=echo 1", *LOCAL)
    mine = Path(write("mine/0123456789abcdef", "mine")).absolute()
    for name in ("report", "checkpoints", "recipes", ".mirror.lock", "artifacts/any/link"):
        shutil.rmtree(FOLDER / name, ignore_errors=True)
        (FOLDER / name).parent.mkdir(exist_ok=True)
        (FOLDER / name).unlink(missing_ok=True)
        (FOLDER / name).symlink_to(mine.parent)
        commands = [["forget", "--yes"], ["sync"]] + [["report"]] * (name == "report")
        for first, *flags in commands:
            ended = command(first, "default", *flags)
            assert (ended.status, f"{name} is a link" in ended.err) == (2, True)
        (FOLDER / name).unlink()
    assert Store("sweeps", "default").artifacts.of("../..").parent == FOLDER / "artifacts"
    Path("sweeps/mlflow.db").symlink_to(mine)
    for words in (["ui"], ["sync", "default"], ["forget", "default", "--yes"]):
        assert "mlflow.db is a link" in command(*words).err
    record = {name: ["0", digest("mine")] for name in (str(mine), f"../../mine/{mine.name}")}
    write(FOLDER / ".solutions.json", json.dumps(record))
    assert command("forget", "default", "--yes", "tracking=none").status == 0
    assert {path: path.read_text() for path in mine.parent.iterdir()} == {mine: "mine"}


def test_a_link_that_a_run_has_used_is_the_users_own(command, tmp_path):
    (tmp_path / "big disk").mkdir()
    FOLDER.mkdir(parents=True)
    (FOLDER / "report").symlink_to(tmp_path / "big disk")
    sweep.run("program=echo 7", *LOCAL)
    assert command("report", "default").status == 0
    assert "default" in (tmp_path / "big disk" / "index.html").read_text()


def test_only_a_place_that_this_user_has_named_is_remembered(command, tmp_path):
    sweep.run("program=echo 1", *LOCAL)
    store, uri = Store("sweeps", "default"), f"sqlite:///{tmp_path}/theirs.db"
    replace(store.manifest(), tracking_uri=uri).write(store.manifest_path)
    assert "passed over" in command("forget", "default").err
    assert trusted_manifest(store, MlflowTracking()).tracking_uri is None
    (FOLDER / "recipes").rename("aside")
    assert trusted_manifest(store, MlflowTracking()).tracking_uri == uri
    # Results that were written anew leave the lock as a witness. A copy has neither.
    for files, trusted in (FOLDER.rglob("*.parquet"), uri), ([FOLDER / ".lock"], None):
        for file in files:
            os.utime(file, (0, 0))
        assert trusted_manifest(store, MlflowTracking()).tracking_uri == trusted
    Path("aside").rename(FOLDER / "recipes")
    note_places(schedule_campaign([f"tracking.uri={uri}"]))
    assert trusted_manifest(store, MlflowTracking()).tracking_uri == uri


@pytest.mark.outside
def test_sync_writes_only_beside_the_campaign(command, tmp_path):
    sweep.run("program=echo 1", "executor=serial")
    sweep.run("program=echo 2", *LOCAL)
    store, elsewhere = Store("sweeps", "default"), tmp_path / "elsewhere"
    elsewhere.mkdir()
    replace(store.manifest(), tracking_uri=f"sqlite:///{elsewhere}/a.db").write(store.manifest_path)
    with Database("sqlite:///sweeps/mlflow.db").writing() as tables:
        tables.run("UPDATE experiments SET artifact_location = :to", to=str(elsewhere))
    assert command("sync", "default").status == 0
    assert not any(elsewhere.iterdir())
    assert {path.read_text() for path in Path("sweeps/mlflow.artifacts").rglob("stdout*")} == {
        "1\n",
        "2\n",
    }
