import re
from pathlib import Path

import pytest

import sweep
from tests.launchers.isolation import needs, run_isolated
from tests.paths import ROOT
from tests.sweep.helpers import faulty, mlflow_runs, outcomes, undisturbed

pytestmark = [pytest.mark.outside, needs("slurmctld", "slurmd", "munged")]


def test_a_job_reaches_its_time_limit_and_is_submitted_again():
    words = [*faulty("slow"), "algorithm=monte_carlo", "algorithm.patience=1"]
    words += ["problem.pause=0.5", "replicates=400"]
    run_isolated("slurm_cluster.sh", ROOT / "scripts/cluster/slurm.sh", "run", *words)

    assert "Interrupted. Finished trials are stored" in Path("first.log").read_text()
    assert re.search(r"NodeList=beta\s+Nodes=1 CPUs=2 ", Path("steps.log").read_text())
    kept = sweep.load("default", root="after-the-limit").num_rows
    assert 0 < kept < 400 and f"of which {400 - kept} ran now" in Path("second.log").read_text()
    assert outcomes(sweep.load("default")) == undisturbed(*words)
    assert len(mlflow_runs()) == 400
