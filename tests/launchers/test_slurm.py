import re
from pathlib import Path

import pytest

import sweep
from tests.launchers.isolation import needs, run_isolated
from tests.paths import ROOT
from tests.sweep.helpers import faulty, mlflow_runs, outcomes, undisturbed, write

pytestmark = [pytest.mark.outside, needs("slurmctld", "slurmd", "munged")]


def test_a_job_reaches_its_time_limit_and_is_submitted_again():
    words = [*faulty("slow"), "algorithm=monte_carlo", "algorithm.patience=1"]
    words += ["problem.pause=0.5", "replicates=400"]
    run_isolated("slurm_cluster.sh", "twice", ROOT / "scripts/cluster/slurm.sh", "run", *words)

    assert "Interrupted. Finished trials are stored" in Path("first.log").read_text()
    assert re.search(r"NodeList=beta\s+Nodes=1 CPUs=2 ", Path("steps.log").read_text())
    kept = sweep.load("default", root="after-the-limit").num_rows
    assert 0 < kept < 400 and f"of which {400 - kept} ran now" in Path("second.log").read_text()
    assert outcomes(sweep.load("default")) == undisturbed(*words)
    assert len(mlflow_runs()) == 400


# No trial ends until all three shards are in one, so a shard that waited for another would fail.
MEETING = """
import os, pathlib, time

def meet(x, seed):
    if task := os.environ.get("SLURM_ARRAY_TASK_ID"):
        pathlib.Path(__file__).with_name(f"task-{task}").touch()
    while len(list(pathlib.Path(__file__).parent.glob("task-*"))) < 3:
        time.sleep(0.1)
    return x + seed % 1000
"""


def test_a_job_array_fills_one_folder_at_once(command):
    write("meeting.py", MEETING)
    words = ["function=meeting.meet", "function.x=range(10)", "replicates=3"]
    script = ROOT / "scripts/cluster/slurm_array.sh"
    patience = ["executor.time_limit=60", "--fail-fast"]
    run_isolated("slurm_cluster.sh", "as_arrays", script, "run", *words, *patience)

    for task in range(3):
        told = Path(f"shard-{task}.log").read_text()
        assert f"Shard {task + 1}/3 has 10 of the 30 trials, of which 10 ran now" in told
    assert "Use --array=1-N" in Path("gap-5.log").read_text()
    assert "30 trials, of which 0 ran now" in command("run", *words).err
    assert len(mlflow_runs()) == 30
    assert outcomes(sweep.load("default")) == undisturbed(*words)
