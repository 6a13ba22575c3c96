"""Campaigns of every kind that release 0.2.0 stored open whole, and resume."""

import json
import shutil
from pathlib import Path

import pyarrow.parquet as pq
import pytest

import sweep
from tests.golden import pins

# Written by release 0.2.0, with the commands in commands.json. Never regenerate it.
RELEASED = pins.ROOT / "tests" / "cases" / "release2"
COMMANDS = json.loads((RELEASED / "commands.json").read_text())
# Failed trials are tried again, and so are plans, whose method has changed.
AGAIN = {"loss": 4, "plan": 1}
# The paper's studies now draw its own kind of network, unless they are given the earlier one.
ADDED = {"table2": ["network=mesh"]}


@pytest.mark.parametrize("name", COMMANDS)
def test_a_campaign_opens_whole_and_resumes(command, name):
    shutil.copytree(RELEASED, ".", dirs_exist_ok=True)
    Path("campaigns").rename("sweeps")
    stored = pq.read_table(f"sweeps/{name}/results.parquet")
    assert sweep.load(name).select(stored.column_names).to_pylist() == stored.to_pylist()
    assert command("report", name).status == 0

    words = [*COMMANDS[name].split(), f"name={name}", "executor=serial", "tracking=none"]
    assert command(*words, *ADDED.get(name, []), "--json").json()["ran"] == AGAIN.get(name, 0)
