"""Trials that earlier releases paused go on, to the result of an undisturbed run."""

import shutil
from datetime import UTC, datetime

import pytest
from pytest import approx

import sweep
from tests.golden import pins, trials

# Written by releases 0.1.0 and 0.2.0. Never regenerate them.
PAUSED = sorted((pins.ROOT / "tests" / "cases").glob("paused[12]/checkpoints/*"))
STARTED = datetime.fromtimestamp(1000, UTC)
BY_TRIAL = {pinned["trial"]: (case, pinned) for case, pinned in pins.read("trials").items()}


@pytest.mark.parametrize("path", PAUSED, ids=lambda path: f"{path.parts[-3]}-{path.name}")
def test_a_paused_trial_resumes(path):
    shutil.copytree(path.parent, "sweeps/paused/checkpoints")
    case, expected = BY_TRIAL[path.name]
    table = sweep.run(*trials.words(case), "name=paused")
    (row,) = table.to_pylist()
    assert row["started"] == STARTED, "The trial began again, and did not use its checkpoint."
    assert row["status"] == "finished", row["error"]
    assert row["evaluations"] == expected["evaluations"]
    assert row["solution"] == approx(expected["solution"], rel=1e-9, abs=1e-12)
