import csv
import os
import shutil
import signal
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

import sweep
from sweep.core.tracking_options import embedded_uri
from sweep.tracking.client import all_runs, open_client
from sweep.tracking.environment import server_environment

SWEEP = [sys.executable, "-m", "sweep"]
SMALL = ["network.nodes=3", "algorithm.generations=20", "holdout=4"]
LOCAL = ["executor=serial", "tracking=none"]
QUICK = [*SMALL, *LOCAL]


def outside(*values):
    """A further variant of a costly test, which the plain suite leaves out."""
    return pytest.param(*values, marks=pytest.mark.outside)


def write(name, content, encoding="utf-8"):
    path = Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode(encoding))
    return str(path)


def rows(path):
    return list(csv.DictReader(Path(path).read_text(encoding="utf-8-sig").splitlines()))


def outcomes(table):
    """What must be bit-identical however a campaign ran, by trial."""
    varying = {"seconds", "started", "commit", "superseded"}
    rows = table.drop_columns(varying.intersection(table.column_names)).to_pylist()
    assert len({row["trial"] for row in rows}) == len(rows)
    return {row["trial"]: row for row in rows}


def mlflow_runs(name="default", uri=None):
    client = open_client(uri or embedded_uri(Path("sweeps")))
    return list(all_runs(client, client.get_experiment_by_name(name).experiment_id))


def start(*words, **environment):
    """`sweep ...` as a process group of its own, as a shell would start it."""
    return subprocess.Popen(
        [*SWEEP, *words],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        env=os.environ | environment,
    )


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return value


def faulty(fault):
    """Overrides for a problem that misbehaves until the file `armed` is removed."""
    shutil.copy(Path(__file__).with_name("faults.py"), "faults.py")
    Path("armed").touch()
    return ["problem=faults.Bowl", f"problem.folder='{Path.cwd()}'", f"problem.fault={fault}"]


def undisturbed(*words):
    Path("armed").unlink(missing_ok=True)
    return outcomes(sweep.run(*words, *LOCAL, "name=undisturbed"))


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as spare:
        return spare.getsockname()[1]


def answer(url):
    with suppress(OSError):
        return urllib.request.urlopen(url, timeout=5).read()


@contextmanager
def mlflow_server(port):
    store = f"sqlite:///{Path.cwd()}/server.db"
    open_client(store)
    words = ["server", "--backend-store-uri", store, "--port", str(port), "--workers", "1"]
    server = subprocess.Popen(
        [sys.executable, "-m", "mlflow", *words, "--host", "127.0.0.1"],
        env=server_environment(),
        start_new_session=True,
    )
    try:
        wait_for(lambda: answer(f"http://127.0.0.1:{port}/health"))
        yield store
    finally:
        with suppress(ProcessLookupError):
            os.killpg(server.pid, signal.SIGKILL)
        server.wait()
