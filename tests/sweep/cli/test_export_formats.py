"""sweep export --format ioh, and --format instances."""

import json
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest

import sweep
from sweep.config.scheduler import schedule_campaign
from sweep.problems.inventory import writing
from tests.sweep.helpers import LOCAL, QUICK, rows, write

READ_IOH = """
import json, iohinspector
manager = iohinspector.DataManager()
manager.add_folder("out")
points = manager.load(monotonic=False, include_meta_data=True)
print(json.dumps([manager.overview.to_dicts(), points.to_dicts()]))
"""
RULES = "network.review_period=2 network.min_order=30 network.pack_size=6 network.order_cost=4"
LINKS = "supplier,node,lead_time\nMill,Hub,3\nHub,Shop 1,1\nHub,Café,2\n"
NODES = "node,holding_cost,capacity,min_fill_rate\nHub,0.125,400,\nCafé,2,,0.9\n"
SALES = "period,Shop 1,Café\n" + "".join(f"{n},{n % 7 + 3},{n % 5}\n" for n in range(1, 41))
FILES = "network=file network.path=links.csv network.nodes_path=nodes.csv"


def export(command, kind, folder="out"):
    return command("export", "default", "--format", kind, "--output", folder)


def searches(command):
    grid = ["network.nodes=3,4", "algorithm.population=10,20", "replicates=2", "runs=2"]
    table = sweep.run(*grid, "algorithm.generations=20", *LOCAL).to_pylist()
    assert export(command, "ioh").status == 0
    return table


def test_ioh_files_have_each_improvement_and_the_last_evaluation(command):
    first = searches(command)[0]
    index = json.loads(Path("out/algorithm_1/IOHprofiler_f1.json").read_text())
    (scenario,) = index["scenarios"]
    assert [run["instance"] for run in scenario["runs"]] == [0, 0, 1, 1]
    assert scenario["runs"][0]["best"]["x"] == first["solution"]
    lines = Path("out/algorithm_1", scenario["path"]).read_text().split("evaluations raw_y\n")[1]
    assert lines.startswith(f"1 None\n10 {first['curve_fitness'][0]!r}\n")
    assert lines.endswith(f"{first['evaluations']} {first['fitness']!r}\n")


@pytest.mark.outside
def test_iohinspector_reads_every_run(command):
    if not (python := os.environ.get("IOH_PYTHON")):
        pytest.skip("IOH_PYTHON names no Python with iohinspector")
    table = searches(command)
    printed = subprocess.run([python, "-c", READ_IOH], capture_output=True, check=True).stdout
    overview, points = json.loads(printed)
    assert len(overview) == len(table) == 16
    for row in table:
        (run,) = (
            each
            for each in overview
            if each["function_name"] == f"network.nodes={row['network.nodes']}"
            and str(row["algorithm.population"]) in each["algorithm_name"]
            and each["run_id"] == 1 + 2 * row["replicate"] + row["run"]
        )
        wanted = row["network.nodes"], row["replicate"], row["evaluations"], row["fitness"]
        assert (run["dimension"], run["instance"], run["evals"], run["best_y"]) == wanted
        course = {p["evaluations"]: p["raw_y"] for p in points if p["data_id"] == run["data_id"]}
        curve = dict(zip(row["curve_evaluations"], row["curve_fitness"], strict=True))
        assert course == curve | {row["evaluations"]: row["fitness"]}


@pytest.mark.parametrize(
    "words",
    [
        "network.nodes=1,6 policy=nout seed=3",
        "network.cyclic=true network.preparation=1 scenarios=5 warmup=4 objective.phi=10",
        "network=unrestricted demand=poisson unmet=backorder backorder_cost=2",
        f"{RULES} network.lead_time_std=1.5 scenarios=3",
        "network.failure_rate=0.1 network.repair_time=2.5 network.shrinkage=0.02 scenarios=3",
        "network=n1 objective=service scenarios=4 holdout=4",
        f"{FILES} demand=history demand.path=sales.csv scenarios=3",
        f"{FILES} demand=history demand.path=sales.csv objective=service scenarios=4 holdout=0",
        "problem=distribution",
        "problem=placement problem.stages=8 problem.capacities=true,false problem.rate=0.2",
    ],
)
def test_exported_instances_give_the_same_scores(command, words):
    write("links.csv", LINKS), write("nodes.csv", NODES), write("sales.csv", SALES)
    words = [*words.split(), "replicates=2", "algorithm.generations=2", *LOCAL]
    sweep.run(*words)
    ended = export(command, "instances")
    assert ended.status == 0, ended.err
    trials = schedule_campaign(words).trials
    for trial, row in zip(trials, rows("out/instances.csv"), strict=True):
        original = trial.build()
        copy = schedule_campaign([f"out/{row['folder']}/campaign.yaml"]).trials[0].build()
        solutions = original.sample(20, np.random.default_rng(1))
        assert copy.score(solutions) == pytest.approx(original.score(solutions), rel=1e-12)


def test_the_tables_alone_give_a_trials_fitness(command):
    (trial,) = sweep.run(*QUICK).to_pylist()
    export(command, "instances")
    levels = "".join(f"W{n},{level!r}\n" for n, level in enumerate(trial["solution"], 1))
    write("levels.csv", "node,level\n" + levels)
    folder = "out/instance_1/replicate_0"
    tables = [f"network.path={folder}/links.csv", f"demand.path={folder}/demand.csv"]
    for words in ["network=file", "demand=history", *tables], [f"{folder}/campaign.yaml"]:
        scored = json.loads(command("simulate", "levels.csv", *words, "--json").out)
        assert scored["fitness"] == pytest.approx(trial["fitness"], rel=1e-12)


def test_tables_that_would_score_otherwise_are_not_written(command, monkeypatch):
    sweep.run(*QUICK, "network.min_order=500")
    monkeypatch.setattr(writing, "NODE_RULES", {})
    ended = export(command, "instances")
    assert (ended.status, "cannot represent default #0" in ended.err) == (2, True)
    assert not Path("out").exists()


def test_refusals(command):
    write("links.csv", LINKS), write("nodes.csv", NODES), write("mine/notes.txt", "mine")
    sweep.run(*FILES.split(), "algorithm.generations=2", *LOCAL)
    for taken in "mine", "mine/notes.txt":
        assert "there already" in export(command, "ioh", taken).err
    assert Path("mine/notes.txt").read_text() == "mine"
    assert "Add --output" in command("export", "default", "--format", "ioh").err
    write("links.csv", LINKS.replace("3", "4"))
    assert "network has changed" in export(command, "instances").err

    write("plain.py", "def score(x=0):\n    return x\n")
    sweep.run("function=plain.score", "name=plain", *LOCAL)
    for kind, complaint in ("ioh", "course of a search"), ("instances", "function=plain.score"):
        ended = command("export", "plain", "--format", kind, "--output", "out")
        assert (ended.status, complaint in ended.err) == (2, True)
    assert not Path("out").exists()
