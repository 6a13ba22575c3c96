from pathlib import Path

import pytest

from sweep.config.scheduler import schedule_campaign
from sweep.core.job import Job, Progress
from sweep.store.checkpoints import Checkpoints
from tests.sweep.helpers import QUICK


@pytest.mark.parametrize("end", [b"123", b"12346"], ids=["cut short", "one byte changed"])
def test_a_trial_begins_again_if_its_saved_state_is_damaged(end):
    (trial,) = schedule_campaign(QUICK).trials
    progress = Progress(b"state 12345", started=1000, seconds=2.5, evaluations=70)
    Checkpoints(Path()).save(Job(trial, progress))
    assert Checkpoints(Path()).resume(trial).progress == progress

    path = Path("checkpoints", trial.id)
    path.write_bytes(path.read_bytes().removesuffix(b"12345") + end)
    assert Checkpoints(Path()).resume(trial).progress == Progress()
