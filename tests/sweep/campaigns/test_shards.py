import json
from dataclasses import replace
from pathlib import Path

import pytest

import sweep
from sweep.config.scheduler import schedule_campaign
from sweep.core.options import Location
from sweep.core.shards import shares
from tests.sweep.helpers import outcomes, write

SMALL = ["algorithm.generations=2", "network.nodes=3,4", "replicates=3", "executor=serial"]


def dealt(schedules, count):
    """For each shard, its trials in all of the schedules."""
    places = (Location(shard=f"{number + 1}/{count}") for number in range(count))
    return [
        [t for share in shares([replace(s, location=place) for s in schedules]) for t in share]
        for place in places
    ]


def ids(parts):
    return [{trial.id for trial in part} for part in parts]


def test_shards_divide_the_work_evenly_however_the_grid_is_written():
    # The seeds make cells of equal work, which only their ids can put in order.
    axes = {"network.nodes": [3, 9, 30], "algorithm.generations": [5, 50], "seed": [1, 2, 3]}
    grid = schedule_campaign([axes, "replicates=2"])
    turned = schedule_campaign(["replicates=2", {key: axes[key][::-1] for key in reversed(axes)}])
    for count in (1, 3, 7, 40):
        parts = dealt([grid], count)
        assert sorted(t.id for part in parts for t in part) == sorted(t.id for t in grid.trials)
        assert ids(parts) == ids(dealt([turned], count))
    seconds = [sum(trial.expected_seconds() for trial in part) for part in dealt([grid], 3)]
    assert max(seconds) < 1.05 * min(seconds)
    # A trial that two studies have in common runs in one shard.
    assert ids(dealt([grid, replace(turned, trials=turned.trials[3:8])], 3)) == ids(
        dealt([grid], 3)
    )


def test_shards_leave_reports_and_mlflow_to_the_whole(command):
    listed = json.loads(command("run", *SMALL, "shard=1/2", "--dry-run", "--json").out)
    ended = command("run", *SMALL, "shard=1/2", "--json")
    counts = {"trials": 3, "ran": 3, "failed": 0, "missing": 0}
    assert json.loads(ended.out) == {"name": "default", "shard": "1/2", **counts}
    assert ended.status == 0 and "same command without shard=" in ended.err
    first = sweep.load("default")["trial"].to_pylist()
    assert sorted(first) == sorted(row["trial"] for row in listed)
    assert sweep.run(*SMALL, "shard=999999999/999999999").num_rows == 0
    second = sweep.run(*SMALL, {"shard": "2/2"})["trial"].to_pylist()
    assert len(second) == 3 and not {*first} & {*second}
    assert not [*Path("sweeps").glob("mlflow*"), *Path("sweeps").rglob("*.csv")]

    assert json.loads(command("run", *SMALL, "tracking=none", "--json").out)["ran"] == 0
    whole = sweep.run(*SMALL, "name=whole", "tracking=none")
    assert outcomes(sweep.load("default")) == outcomes(whole)


def test_a_shard_of_a_paper_writes_no_report(command):
    words = ["paper", "at_scale", "--quick", "shard=99999/99999", "executor=serial", "--json"]
    ended = command(*words)
    assert (ended.status, json.loads(ended.out)["ran"]) == (0, 0)
    assert not list(Path().rglob("*.html"))


@pytest.mark.parametrize(
    ("words", "remedy"),
    [
        *((f"run shard={bad}", "K from 1 to N") for bad in ("0/8", "9/8", "2", "half", "1/0")),
        ("run shard=1/2,2/2", "Give it one value"),
        ("tune algorithm.population=4,6 shard=1/2", "Leave shard out"),
        ("plan shard=1/2", "Leave shard out"),
        ("simulate levels.csv shard=1/2", "Leave shard out"),
        ("paper distribution shard=1/2", "Add replicates=N"),
    ],
)
def test_a_shard_that_cannot_work_is_refused(command, words, remedy):
    write("levels.csv", "")
    ended = command(*words.split())
    assert ended.status == 2 and remedy in ended.err
    assert not Path("sweeps").exists()
