from collections import Counter
from pathlib import Path

import pytest
from pytest import approx

import sweep
from sweep.config.scheduler import schedule_campaign
from sweep.studies.index import STUDIES
from sweep.studies.published import published
from tests.sweep.helpers import LOCAL, QUICK, rows


def test_the_published_fitness_of_table_7_follows_from_eq_17():
    worst = {3: 31_162, 10: 192_802, 21: 969_064}
    for row in published("table7"):
        saving = 1 - row["cost"] / worst[row["nodes"]]
        assert saving ** row["gamma"] * row["fill_rate"] ** row["phi"] == approx(
            row["fitness"], abs=1e-7
        )


def test_every_study_is_an_ordinary_campaign():
    sizes = {
        name: len(schedule_campaign([f"experiment={name}"]).trials)
        for name in STUDIES
        if name != "placement_chains"
    }
    assert sizes["survey"] == 5040 and sizes["table8"] == 10 * (2 * 25 + 2)


@pytest.mark.slow
@pytest.mark.pictures
def test_paper_builds_every_table_and_figure_and_computes_nothing_twice(command):
    words = ["paper", "--quick", *LOCAL, "replicates=2", "holdout=2", "--json"]
    words += ["algorithm.generations=40", "algorithm.delta=100"]
    # Proofs on the paper's larger chains would take half of the time.
    first = command(*words, "problem.stages=10,11,12", "problem.arcs=14").json()
    names = {path.name for path in Path(first["report"]).parent.iterdir()}
    assert {f"table{n}.tex" for n in range(2, 10)} | {
        f"figure{n}.svg" for n in range(5, 14)
    } <= names
    assert {"assistance2018.csv", "nsga2019.csv", "nsga2019_hypervolume.csv"} <= names
    assert {f"placement_table{n}.tex" for n in (1, 2, 3)} <= names
    assert first["failed"] == 0 and {claim["study"] for claim in first["claims"]} == {
        name for name, study in STUDIES.items() if study.default
    }
    assert rows("sweeps/paper/report/published_table5.csv")[0]["15%"] == "0.8823"
    assert command("paper", "figure8", *words[1:]).json()["ran"] == 0


def test_a_study_can_be_scaled_or_narrowed(command):
    words = ["paper", "table5", *QUICK, "replicates=2", "name=mine", "--json"]
    claims = command(*words, "network.nodes=2,4", "algorithm.mutation_rate=0.3").json()["claims"]
    assert [claim["verdict"] for claim in claims] == ["inconclusive"] * 6
    assert sweep.load("mine-table5").num_rows == 4
    assert [row["network.nodes"] for row in rows("sweeps/mine/report/table5.csv")] == ["2", "4"]
    assert "Did you mean 'table5'" in command("paper", "tabel5").err


def test_fill_rates_without_data_do_not_support_a_claim(command):
    words = ["objective.gamma=50,100", "objective.phi=5,10", "algorithm.delta=100"]
    words += ["algorithm.generations=300", "holdout=0", "replicates=4", *LOCAL]
    claims = command("paper", "table8", *words, "--json").json()["claims"]
    assert claims[0]["verdict"] == "inconclusive"
    assert "Results are missing" in claims[0]["evidence"]


@pytest.mark.slow
def test_rounds_go_to_undecided_claims_and_resume(command):
    words = ["paper", "table5", *QUICK, "--json", "--max-replicates"]

    def replicates_by_rate(name):
        return Counter(sweep.load(name)["algorithm.mutation_rate"].to_pylist())

    command(*words, "15", "name=stopped")
    resumed = command(*words, "40", "name=stopped").json()
    whole = command(*words, "40", "name=whole").json()
    assert resumed["claims"] == whole["claims"] and resumed["ran"] < whole["ran"] - 70
    counts = replicates_by_rate("whole-table5")
    assert counts == replicates_by_rate("stopped-table5")
    assert min(counts.values()) < max(counts.values()) == 40
    assert {row["n"] for row in rows("sweeps/whole/report/table5.csv")} == {
        str(min(counts.values()))
    }

    command("report", "whole-table5")
    verdicts = rows("sweeps/whole-table5/report/verdicts.csv")
    assert [row["evidence"] for row in verdicts] == [claim["evidence"] for claim in whole["claims"]]
    assert command(*words, "40", "replicates=3").status == 2
