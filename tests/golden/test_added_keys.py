"""Trials of release 0.1.0 are compared with today's as trials of the same instance."""

import json
import shutil

import pytest

import sweep
from sweep.analysis.superseded import digests_by_input
from sweep.config.scheduler import schedule_campaign
from sweep.support.compatibility import with_added_keys
from tests.golden.pins import FOLDER
from tests.golden.trials import words
from tests.paths import CASES
from tests.sweep.helpers import LOCAL

# Written by release 0.1.0. Never regenerate it.
STORED = json.loads((FOLDER / "settings1.json").read_text())


@pytest.mark.parametrize("case", STORED)
def test_stored_settings_are_completed_to_todays(case):
    settings = json.dumps(schedule_campaign(words(case)).trials[0].cell.settings)
    today = json.loads(settings.replace(str(FOLDER / "inputs"), "INPUTS"))
    assert with_added_keys(STORED[case]) == today, "List a new key in support/compatibility.py."


def test_an_old_campaign_is_enlarged(command):
    shutil.copytree(CASES / "format1", "sweeps/default")
    sweep.run("algorithm.generations=3", "algorithm.selection=tournament,sus", *LOCAL)
    assert "unmet" not in command("status", "default").out
    assert "2 trials" in command("forget", "default", "unmet=lost", "--yes", "tracking=none").err


def test_an_input_keeps_the_name_that_a_manifest_gave_it():
    stored = {"problem": "inventory", "network": "n1", "network.digest": "a", "demand": "gamma"}
    stored |= {"problem.digest": "b"}
    assert digests_by_input([with_added_keys(stored)]) == digests_by_input([stored])
