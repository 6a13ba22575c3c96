"""Trouble with the disk, with other commands, and with MLflow's server."""

import json
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pyarrow.parquet as pq
import pytest

import sweep
from sweep.tracking.client import open_client
from tests.sweep.helpers import (
    QUICK,
    SMALL,
    SWEEP,
    faulty,
    free_port,
    mlflow_runs,
    mlflow_server,
    outcomes,
    outside,
    start,
    undisturbed,
    wait_for,
)

pytestmark = pytest.mark.slow

KILLED_WHILE_WRITING = """
import os, sys, sweep.cli
move = os.replace
os.replace = lambda old, new: os.kill(os.getpid(), 9) if sys.argv[1] in str(new) else move(old, new)
sweep.cli.main(sys.argv[2:])
"""
SMALL_DISK = ["unshare", "--mount", "--map-root-user", "sh", "-c"]


@pytest.mark.parametrize("file", [outside("recipes"), "journal", outside("results.parquet")])
def test_a_driver_killed_during_a_write(file):
    words = [*QUICK, "replicates=4"]
    program = [sys.executable, "-c", KILLED_WHILE_WRITING, file, "run", *words]
    assert subprocess.run(program).returncode == -signal.SIGKILL
    assert any(Path("sweeps").rglob("*.partial"))
    sweep.run(*words)
    assert outcomes(pq.read_table("sweeps/default/results.parquet")) == undisturbed(*words)
    assert not any(Path("sweeps").rglob("*.partial"))


@pytest.mark.outside
def test_a_full_disk():
    Path("disk").mkdir()
    mount = "mount -t tmpfs -o size=1m none disk"
    if not shutil.which("unshare") or subprocess.run([*SMALL_DISK, mount]).returncode:
        pytest.skip("needs a mount namespace")
    script = f"""{mount}; "$@" replicates=2 > /dev/null
        head -c 1m /dev/zero > disk/other; truncate -s -16k disk/other
        "$@" 2> full.txt; echo $? > status; rm disk/other; "$@" --json && cp -r disk sweeps"""
    words = [*QUICK, "network.nodes=10", "replicates=150"]
    again = subprocess.check_output([*SMALL_DISK, script, "-", *SWEEP, "run", *words, "root=disk"])
    complaint = Path("full.txt").read_text()
    assert "No space left" in complaint and "Traceback" not in complaint
    assert Path("status").read_text() == "1\n" and json.loads(again)["ran"] == 148
    assert outcomes(sweep.load("default")) == undisturbed(*words)


@pytest.mark.outside
def test_commands_at_once_and_a_moved_root(command):
    words = ["run", *SMALL, "executor=serial", "replicates=5", "--json"]
    drivers = [start(*words, f"name={name}") for name in ("shared", "shared", "other")]
    ran = [json.loads(driver.communicate(timeout=120)[0])["ran"] for driver in drivers]
    assert sorted(ran[:2]) == [0, 5] and ran[2] == 5

    Path("sweeps").rename("moved")
    assert command(*words, "name=shared", "root=moved", "replicates=6").json()["ran"] == 1
    Path("moved").rename("sweeps")
    assert [len(mlflow_runs(name)) for name in ("shared", "other")] == [6, 5]


@pytest.mark.outside
def test_an_mlflow_server_that_dies_and_comes_back(command):
    port = free_port()
    words = [*faulty("slow"), "algorithm=monte_carlo", "algorithm.patience=1", "replicates=60"]
    words += ["problem.pause=0.3", "executor=serial", f"tracking.uri=http://127.0.0.1:{port}"]
    with mlflow_server(port) as store:
        driver = start("run", *words)
        wait_for(lambda: open_client(store).search_runs(["1"]))
    Path("armed").unlink()
    _, errors = driver.communicate(timeout=60)
    assert driver.returncode == 0 and "MLflow is incomplete" in errors
    assert sweep.load("default").num_rows == 60 > len(mlflow_runs(uri=store))
    assert command("sync", "default").status == 2

    with mlflow_server(port):
        assert command("sync", "default").status == 0
    runs = mlflow_runs(uri=store)
    assert len({run.data.tags["trial"] for run in runs}) == 60
    assert [run.info.status for run in runs] == ["FINISHED"] * 60
