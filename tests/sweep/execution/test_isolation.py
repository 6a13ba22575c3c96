"""Whatever a trial does, only that trial is affected."""

import os
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

import sweep
from tests.sweep.helpers import mlflow_runs, start, wait_for, write

pytestmark = pytest.mark.slow


def unruly(acts):
    """The module is where only the campaign file finds it."""
    write("code/unruly.py", Path(__file__).with_name("unruly.py").read_text())
    Path("armed").touch()
    campaign = write("default.yaml", "module_path: [code]\nfunction: unruly.trial\n")
    return [campaign, f"function.act={acts}", "function.items=[1,2]"]


def survivors():
    living = []
    for pid in map(int, Path("pids").read_text().split()):
        with suppress(psutil.NoSuchProcess):
            living += [pid] * (psutil.Process(pid).status() != psutil.STATUS_ZOMBIE)
    return living


def check_isolation(executor):
    """One campaign for each executor. Ray's is run where a Ray is up already."""
    errors = {
        "cancelled": "CancelledError",
        "interrupt": "KeyboardInterrupt",
        "undecodable": "OSError: caf",
        "mute": "MuteError",
    }
    acts, words = ["meddle", "calm", "spawn", "jobs"], []
    if executor != "serial":
        errors |= {"segfault": "WorkerCrashed", "exit": "WorkerCrashed"}
        acts, words = ["thread", *acts], ["executor.retries=0"]
    words += [f"executor={executor}", "tracking=none"]
    folder = str(Path.cwd())
    table = sweep.run(*unruly(",".join([*acts, *errors, "last"])), *words)
    rows = {row["function.act"]: row for row in table.to_pylist()}
    assert (
        str(Path.cwd()) == folder and sweep.load("default").num_rows == len(acts) + len(errors) + 1
    )
    for act, error in errors.items():
        assert error in rows.pop(act)["error"].partition("\n")[0]
    for act, row in rows.items():
        assert row["error"] is None
        assert (row["items"], row["imported"], row["tainted"], row["threads"]) == (2, 1, 0, 0)
        assert row["fitness"] == (49 if act == "spawn" else 1)
        assert (row["pid"] == os.getpid()) == (executor == "serial")
    (started_in,) = {row["folder"] for row in rows.values()}
    # A Ray that was up already has a folder of its own.
    assert started_in == folder or executor == "ray"
    (hung,) = sweep.run(*unruly("hang"), *words, "executor.time_limit=0.2", "name=b")["error"]
    assert "time_limit=0.2" in hung.as_py()
    assert len(Path("pids").read_text().split()) >= 3
    wait_for(lambda: not survivors(), 30)


@pytest.mark.parametrize("executor", ["auto", "serial"])
def test_a_trial_harms_no_other(executor, monkeypatch):
    monkeypatch.setattr("sweep.execution.executors.usable_cpus", lambda: 1)
    check_isolation(executor)


@pytest.mark.parametrize("executor", ["auto", "serial"])
@pytest.mark.outside
def test_ctrl_c_cuts_a_long_function_short(executor):
    driver = start("run", *unruly("mute,hang"), f"executor={executor}", "tracking=none")
    wait_for(Path("hanging").exists)
    # The failure is told while the other trial is still at work.
    lines = iter(driver.stderr.readline, "")
    assert "MuteError" in next(line for line in lines if "failed" in line)
    assert "--fail-fast" in next(lines)
    os.killpg(driver.pid, signal.SIGINT)
    driver.communicate(timeout=60)
    assert driver.returncode == 130 and not Path("woke").exists()
    assert sweep.load("default")["function.act"].to_pylist() == ["mute"]
    wait_for(lambda: not survivors(), 30)


@pytest.mark.parametrize("executor", ["auto", "serial"])
@pytest.mark.outside
def test_a_killed_driver_leaves_no_process_and_no_lock(executor):
    tracking = "tracking=mlflow" if executor == "serial" else "tracking=none"
    words = [*unruly("hang"), f"executor={executor}", tracking]
    driver = start("run", *words)
    wait_for(Path("hanging").exists)
    children = psutil.Process(driver.pid).children()
    Path("pids").write_text(Path("pids").read_text() + " ".join(str(c.pid) for c in children))
    driver.kill()
    driver.communicate(timeout=60)
    wait_for(lambda: not survivors(), 60)
    Path("armed").unlink()
    assert sweep.run(*words)["status"].to_pylist() == ["finished"]
    assert executor == "auto" or len(mlflow_runs()) == 1


@pytest.mark.parametrize("executor", ["auto", "serial"])
def test_each_trial_has_its_own_copy_of_a_problems_settings(executor):
    unruly("calm")
    campaign = write("own.yaml", "module_path: [code]\nproblem: unruly.Greedy\n")
    words = ["problem.items=[1,2]", "algorithm=monte_carlo", "algorithm.patience=1", "replicates=4"]
    table = sweep.run(campaign, *words, f"executor={executor}", "tracking=none")
    assert table["fitness"].to_pylist() == [3] * 4 and Path("sweeps/own/results.parquet").exists()


SCRIPT = """
import multiprocessing, sweep
def double(x):
    return 2 * x
def f(x):
    print("working on", x)
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(double, [x])
print(sweep.run({"function": f, "function.x": 4, "tracking": "none"})["fitness"].to_pylist())
"""


@pytest.mark.outside
def test_a_script_without_a_main_guard_may_use_a_spawned_pool():
    program = [sys.executable, write("script.py", SCRIPT)]
    assert subprocess.check_output(program, text=True, timeout=120) == "working on 4\n[8.0]\n"
