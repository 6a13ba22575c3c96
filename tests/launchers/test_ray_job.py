import json
import shutil
from pathlib import Path

import pytest

import sweep
from tests.launchers.isolation import needs, run_isolated
from tests.sweep.helpers import faulty, outcomes, undisturbed, write

pytestmark = [pytest.mark.outside, needs("pgrep")]


def test_a_submitted_job_runs_on_its_own_cluster():
    words = [*faulty("slow"), "algorithm=monte_carlo", "algorithm.patience=1", "replicates=3"]
    write("job/notes.csv", "")
    write("extra/__init__.py", "")
    shutil.copy("faults.py", "job")
    environment = {"working_dir": "job", "excludes": ["*.csv", "core"], "py_modules": ["extra"]}
    command = ["sweep", "run", *words, f"root='{Path.cwd()}/sweeps'", "tracking=none"]
    run_isolated("ray_job.sh", "--runtime-env-json", json.dumps(environment), "--", *command)

    (worked,) = Path().glob("node-*")
    assert worked.name == f"node-{Path('raylet.pid').read_text().strip()}"
    assert outcomes(sweep.load("default")) == undisturbed(*words)
