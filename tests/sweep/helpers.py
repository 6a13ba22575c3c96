import os
import subprocess
import sys
import time
from pathlib import Path

from sweep.tracking.client import all_runs, open_client
from sweep.tracking.options import embedded_uri

SWEEP = [sys.executable, "-m", "sweep"]
SMALL = ["network.nodes=3", "algorithm.generations=20", "holdout=4"]
LOCAL = ["executor=serial", "tracking=none"]
QUICK = [*SMALL, *LOCAL]


def write(name, content, encoding="utf-8"):
    path = Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode(encoding))
    return str(path)


def outcomes(table):
    """What must be bit-identical however a campaign ran, by trial."""
    rows = table.drop_columns(["seconds", "started", "commit"]).to_pylist()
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
