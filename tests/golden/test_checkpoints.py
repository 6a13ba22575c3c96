"""Trials that release 0.1.0 paused go on, to the result of an undisturbed run."""

import shutil
from datetime import UTC, datetime

import pytest
from pytest import approx

import sweep
from tests.golden import pins, trials

# Written by release 0.1.0. Never regenerate it.
PAUSED = pins.ROOT / "tests" / "cases" / "paused1"
STARTED = datetime.fromtimestamp(1000, UTC)
BY_TRIAL = {pinned["trial"]: (case, pinned) for case, pinned in pins.read("trials").items()}


@pytest.mark.parametrize("trial", sorted(path.name for path in PAUSED.glob("checkpoints/*")))
def test_a_paused_trial_resumes(trial):
    shutil.copytree(PAUSED, "sweeps/paused")
    case, expected = BY_TRIAL[trial]
    table = sweep.run(*trials.words(case), "name=paused")
    (row,) = table.to_pylist()
    assert row["started"] == STARTED, "The trial began again, and did not use its checkpoint."
    assert row["status"] == "finished", row["error"]
    assert row["evaluations"] == expected["evaluations"]
    assert row["solution"] == approx(expected["solution"], rel=1e-9, abs=1e-12)
