"""Studies that are given several instances."""

import re
import shutil
from itertools import product
from pathlib import Path

import pytest
from pytest import approx

import sweep
from sweep.analysis.dataset import Dataset
from sweep.core.manifest import Manifest
from sweep.studies.opening import Comparisons
from sweep.studies.outcome import judge_study
from tests.sweep.analysis.made_up import search
from tests.sweep.helpers import LOCAL, rows, write

GRID = """
replicates: 4
network.nodes: [3, 12]
paired:
  objective.gamma: [1, 10]
  objective.phi: [10, 1]
algorithm.evaluations: 300
holdout: 0
"""
KEYS = ["network.nodes", "objective.gamma", "objective.phi"]
INSTANCES = [["3", "1", "10"], ["3", "10", "1"], ["12", "1", "10"], ["12", "10", "1"]]


def files(folder):
    return {path.name: path.read_bytes() for path in Path(folder).glob("*.*")}


@pytest.mark.pictures
def test_each_table_is_one_table_and_the_report_can_be_rebuilt(command):
    write("mine.yaml", GRID)
    claims = command("paper", "table2", "table5", "mine.yaml", "executor=serial", "--json").json()
    folder = Path("sweeps/mine/report")
    assert {path.stem for path in folder.glob("table*.tex")} == {"table2", "table5"}

    table = rows(folder / "table5.csv")
    assert [[row[key] for key in KEYS] for row in table] == INSTANCES
    trials = sweep.load("mine-table5").to_pandas()
    means = trials.groupby([*KEYS, "algorithm.mutation_rate"])["fitness"].mean()
    assert float(table[3]["5%"]) == approx(means[12, 10, 1, 0.05])
    assert rows(folder / "published_table5.csv")[0]["15%"] == "0.8823"

    verdicts = rows(folder / "verdicts.csv")
    needs_mutation = [row for row in verdicts if row["claim"] == "The GA needs mutation"]
    assert [[row[key] for key in KEYS] for row in needs_mutation] == INSTANCES
    assert claims["claims"][-1]["instance"] == dict(zip(KEYS, (12, 10, 1), strict=True))
    answers = {"reproduced": "yes", "not reproduced": "no", "inconclusive": "?"}
    matrix = [row["2"] for row in rows(folder / "claims_matrix.csv")]
    assert matrix == [answers[row["verdict"]] for row in needs_mutation] and "yes" in matrix

    # The claim and the map show one interval.
    versus = rows(folder / "versus_baseline.csv")
    without = [row for row in versus if row["algorithm.mutation_rate"] == "0"]
    for claim, row in zip(needs_mutation, without, strict=True):
        lead, margin = map(float, re.search(r"([\d.]+) ± ([\d.]+)", claim["evidence"]).groups())
        assert (-lead, margin - lead) == approx(
            (float(row["difference"]), float(row["high"])), abs=0.011
        )

    first = files(folder)
    assert "difference_map.svg" in first
    assert command("report", "mine").status == 0 and files(folder) == first
    for name in ("mine", "mine-table2", "mine-table5"):
        shutil.rmtree(f"sweeps/{name}")
    assert command("report", "mine", "--from-mlflow").status == 0
    assert files(folder)["table5.tex"] == first["table5.tex"]
    assert files(folder)["verdicts.csv"] == first["verdicts.csv"]


def test_at_scale_opens_with_where_the_papers_setting_is_beaten(command):
    words = ["network.nodes=2,70", "demand=gamma", "objective.gamma=1", "objective.phi=10"]
    words += ["algorithm.evaluations=1500", "replicates=4", "holdout=0"]
    page = Path(command("paper", "at_scale", *words, *LOCAL, "--json").json()["report"])
    versus = rows(page.parent / "versus_baseline.csv")
    assert len(versus) == 2 * 16
    assert {row["network.nodes"] for row in versus if row["verdict"] == "better"} == {"70"}
    assert "holds on 1 of 2 instances" in page.read_text()
    assert [len(rows(page.parent / f"table{n}.csv")[0]) - 2 for n in (2, 3, 4, 5)] == [4, 3, 6, 7]


def test_a_report_opens_where_the_papers_setting_never_finished():
    rate = "algorithm.mutation_rate"
    trials = [
        search([(1, 0.5)] * (each != 0.15), {"network.nodes": nodes, rate: each}, replicate)
        for nodes, each, replicate in product((3, 4), (0.15, 0.05), (0, 1))
    ]
    judged = judge_study(Dataset("table5", Manifest(experiment="table5"), trials))
    _, better, _ = Comparisons([judged]).opening()
    assert better.endswith("fitness is clearly higher on 2 instances, and lower on none.")


def test_published_figures_stand_only_beside_the_papers_instances(command):
    words = ["demand=gamma,poisson", "policy=nout", "network.nodes=3,4", "objective.gamma=1"]
    words += ["objective.phi=1", "algorithm.generations=5", "replicates=2", "holdout=0"]
    command("paper", "table7", *words, *LOCAL)
    table = rows("sweeps/paper/report/table7.csv")
    beside = {(row["demand"], row["controlled nodes"]) for row in table if row["published cost"]}
    assert len(table) == 8 and beside == {("gamma", "3")}
    small = rows("sweeps/paper/report/table7_networks.csv")[0]
    assert float(small["published log10 of the space"]) == approx(8.23, abs=0.01)
    assert 8 < float(small["log10 of the space"]) < 10
