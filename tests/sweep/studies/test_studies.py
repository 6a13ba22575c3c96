from pathlib import Path

from pytest import approx

import sweep
from sweep.config.planner import plan_campaign
from sweep.studies.catalogue import STUDIES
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
        name: len(plan_campaign([f"experiment={name}"]).trials)
        for name in STUDIES
        if name != "placement_chains"
    }
    assert sizes["survey"] == 5040 and sizes["table8"] == 10 * (2 * 25 + 2)


def test_paper_builds_every_table_and_figure_and_computes_nothing_twice(command):
    words = ["paper", "--quick", *LOCAL, "replicates=2", "holdout=2", "--json"]
    words += ["algorithm.generations=40", "algorithm.delta=100"]
    first = command(*words).json()
    names = {path.name for path in Path(first["report"]).parent.iterdir()}
    assert {f"table{n}.tex" for n in range(2, 10)} | {
        f"figure{n}.svg" for n in range(5, 14)
    } <= names
    assert {"assistance2018.csv", "nsga2019.csv", "nsga2019_hypervolume.csv"} <= names
    assert first["failed"] == 0 and {claim["study"] for claim in first["claims"]} == {
        name for name, study in STUDIES.items() if study.default
    }
    assert rows("sweeps/paper/report/table5.csv")[4]["published fitness"] == "0.8823"
    assert command("paper", "figure8", *words[1:]).json()["ran"] == 0


def test_a_study_can_be_scaled_or_narrowed(command):
    words = ["paper", "table5", *QUICK, "replicates=2", "name=mine", "--json"]
    claims = command(*words, "network.nodes=2,4", "algorithm.mutation_rate=0.3").json()["claims"]
    assert [claim["verdict"] for claim in claims] == ["inconclusive"] * 2
    assert sweep.load("mine-table5").num_rows == 4
    assert Path("sweeps/mine/report/table5_2.csv").exists()
    assert "Did you mean 'table5'" in command("paper", "tabel5").err
