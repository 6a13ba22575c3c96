import os
import re
import shutil
import signal
import subprocess
import textwrap
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path

import pytest

import sweep
from sweep.config.scheduler import schedule_campaign
from sweep.execution import executors
from tests.paths import ROOT
from tests.sweep.helpers import (
    LOCAL,
    SMALL,
    SWEEP,
    faulty,
    mlflow_runs,
    outcomes,
    outside,
    start,
    undisturbed,
    wait_for,
    write,
)

pytestmark = pytest.mark.slow

FOLDER = Path("sweeps/default")
CACHE = os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
ISOLATED = ["unshare", "--net", "sh", "-c", 'ip link set lo up && exec "$@"', "--"]


def can_trace():
    tools = all(map(shutil.which, ["unshare", "ip", "strace"]))
    return (
        tools and subprocess.run([*ISOLATED, "strace", "true"], capture_output=True).returncode == 0
    )


@pytest.mark.skipif(not can_trace(), reason="needs strace, ip and network namespaces")
@pytest.mark.outside
def test_a_campaign_on_the_private_ray_uses_only_loopback():
    trace = [
        "strace",
        "-f",
        "--seccomp-bpf",
        "-e",
        "trace=connect,sendto,sendmsg,bind",
        "-o",
        "calls",
    ]
    words = [*SMALL, "policy=out,nout", "replicates=2", "executor=ray"]
    # As on a machine's first run, where Ray has no token yet.
    fresh = os.environ | {"HOME": str(Path.cwd()), "XDG_CACHE_HOME": str(CACHE)}
    command = [*ISOLATED, *trace, *SWEEP, "run", *words]
    ended = subprocess.run(command, check=True, capture_output=True, text=True, env=fresh)
    assert "token" not in ended.stdout + ended.stderr and not Path(".ray").exists()
    addresses = re.findall(r'(?:inet_addr\(|AF_INET6, )"([^"]+)"', Path("calls").read_text())
    assert addresses and set(addresses) <= {"127.0.0.1", "::ffff:127.0.0.1", "::1"}
    assert len(mlflow_runs()) == 4
    assert outcomes(sweep.load("default")) == outcomes(sweep.run(*words, *LOCAL, "name=serial"))


@pytest.mark.parametrize(
    "number", [signal.SIGKILL, outside(signal.SIGINT), outside(signal.SIGTERM)]
)
def test_a_stopped_campaign_resumes_to_the_same_outcome(number):
    """One worker is in a long island search, and the other in the short trials."""
    campaign = """
    algorithm: {generations: 3, patience: null}
    grids: [{islands.count: 3, algorithm.generations: 900}, {replicates: 60}]
    """
    words = [write("default.yaml", textwrap.dedent(campaign)), *faulty("slow")]
    driver = start("run", *words, "executor.workers=2")
    # A short trial is saved too if a slice ends in it, so not just any checkpoint will do.
    long_trial = schedule_campaign(words).trials[0]
    assert long_trial.cell.settings["islands.count"] == 3
    wait_for((FOLDER / "checkpoints" / long_trial.id).exists)
    wait_for(lambda: any(FOLDER.glob("journal/[!.]*")))
    # A terminal sends Ctrl-C to the whole group; a scheduler signals the driver.
    (os.killpg if number == signal.SIGINT else os.kill)(driver.pid, number)
    _, errors = driver.communicate(timeout=60)
    assert "Traceback" not in errors
    assert driver.returncode == (-number if number == signal.SIGKILL else 130)
    kept, stopped = sweep.load("default"), datetime.now(UTC)
    assert 0 < kept.num_rows < 61

    expected = undisturbed(*words)
    resumed = sweep.run(*words, "executor=serial")
    assert outcomes(resumed) == expected and not any((FOLDER / "checkpoints").iterdir())
    # Neither the finished trials nor the long one began again.
    assert set(kept["started"].to_pylist()) <= set(resumed["started"].to_pylist())
    assert resumed["started"][0].as_py() < stopped
    assert [run.info.status for run in mlflow_runs()] == ["FINISHED"] * 61


@pytest.mark.outside
def test_auto_starts_ray_only_once_it_would_pay_and_keeps_its_own_sigterm(monkeypatch):
    started, connect = [], executors.connect

    @contextmanager
    def watched(*given):
        before = signal.getsignal(signal.SIGTERM)
        with connect(*given):
            started.append(signal.getsignal(signal.SIGTERM) is before)
            yield
            before = signal.getsignal(signal.SIGTERM)
        assert signal.getsignal(signal.SIGTERM) is before

    monkeypatch.setattr(executors, "connect", watched)
    monkeypatch.setattr(executors, "usable_cpus", lambda: 2)
    words = [*SMALL, "replicates=6", "tracking=none"]
    monkeypatch.setattr(executors, "RAY_START_SECONDS", 1000)
    expected = outcomes(sweep.run(*words, "name=quick"))
    monkeypatch.setattr(executors, "RAY_START_SECONDS", 0)
    # Users' code has local workers, which are this process's children.
    slow = [*faulty("slow"), "algorithm=monte_carlo", "algorithm.evaluations=10", "replicates=4"]
    sweep.run(*slow, "problem.pause=0", "tracking=none", "name=own")
    assert not started and [path.name for path in Path().glob("node-*")] == [f"node-{os.getpid()}"]
    assert outcomes(sweep.run(*words)) == expected and started == [True]


READ_ONLY = ["unshare", "--mount", "--map-root-user", "sh", "-c"]


@pytest.mark.skipif(not can_trace(), reason="needs mount namespaces")
@pytest.mark.outside
def test_a_read_only_home_and_installation():
    Path("home").mkdir()
    Path("temp").mkdir()
    script = 'for each in "$HOME" "$0"; do mount -o bind,ro "$each" "$each"; done; exec "$@"'
    words = [*faulty("none"), "algorithm=monte_carlo", "algorithm.patience=1", "executor=ray"]
    own = {"HOME": str(Path("home").resolve()), "TMPDIR": str(Path("temp").resolve())}
    inherited = {k: v for k, v in os.environ.items() if not k.startswith(("XDG_", "NUMBA_"))}
    subprocess.run(
        [*READ_ONLY, script, ROOT, *SWEEP, "run", *words], env=inherited | own, check=True
    )
    assert len(mlflow_runs()) == 1 and any(Path("temp").glob("stocksweep-*/mlflow-*.db"))
