import json
from pathlib import Path

import pytest

import sweep
from sweep.analysis.superseded import superseded_cells
from sweep.core.manifest import Manifest
from tests.sweep.helpers import LOCAL, write

ON_FILE = ["network=file", "algorithm.generations=3", "holdout=0", *LOCAL]


def run_with(lead_time, *words, path="links.csv"):
    write(path, f"supplier,node,lead_time\nS,W,{lead_time}\n")
    return sweep.run(*ON_FILE, f"network.path={path}", *words)["trial"].to_pylist()


def superseded():
    return [row["trial"] for row in sweep.load("default").to_pylist() if row["superseded"]]


def test_an_edit_supersedes_and_undoing_it_restores(command):
    first = run_with(1, "replicates=2")
    run_with(3, path="other.csv")
    assert superseded() == []
    second = run_with(2, path="./links.csv")
    assert superseded() == first
    status = command("status", "default", "--json")
    assert status.json()["superseded"] == 2 and "2 trials are superseded" in status.err

    run_with(1, "replicates=2")
    unrelated = command("run", "network=n1", "algorithm.generations=3", *LOCAL, "--json")
    assert superseded() == second and unrelated.json()["superseded"] == 1


def test_a_campaign_without_remembered_digests_takes_the_latest_version():
    first = run_with(1)
    run_with(2)
    sweep.run("network=n1", "algorithm.generations=3", *LOCAL)
    path = Path("sweeps/default/campaign.json")
    manifest = json.loads(path.read_text())
    del manifest["digests"]
    path.write_text(json.dumps(manifest))
    assert superseded() == first


OPERATOR = {"algorithm": "cga", "algorithm.mutation": "own.nudge", "algorithm.population": 10}
HISTORY = {"problem": "inventory", "demand.path": "a.csv", "network.nodes": 3, "horizon": 9}
OWN_PROBLEM = {"problem": "own.Bowl", "problem.data": "a", "problem.size": 2}


@pytest.mark.parametrize(
    ("section", "settings", "change", "is_one_input"),
    [
        ("algorithm", OPERATOR, {"algorithm.population": 20}, True),
        ("algorithm", OPERATOR, {"algorithm.mutation": "other.nudge"}, False),
        ("algorithm", OPERATOR, {"algorithm.crossover": "other.blend"}, False),
        ("problem", HISTORY, {"horizon": 10}, True),
        ("problem", HISTORY, {"demand.path": "b.csv"}, False),
        ("problem", HISTORY, {"network.nodes": 4}, False),
        ("problem", OWN_PROBLEM, {"problem.size": 3}, True),
        ("problem", OWN_PROBLEM, {"problem.data": "b"}, False),
    ],
)
def test_only_versions_of_one_input_supersede_each_other(section, settings, change, is_one_input):
    cells = {
        "old": (settings | {f"{section}.digest": "a"}, 1),
        "new": (settings | change | {f"{section}.digest": "b"}, 2),
    }
    assert superseded_cells(cells, Manifest()) == ({"old"} if is_one_input else set())
