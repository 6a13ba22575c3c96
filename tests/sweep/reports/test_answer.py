from pathlib import Path

import numpy as np

import sweep
from sweep.analysis.influence import influence
from sweep.analysis.ranking import rank_each_instance
from sweep.reports.answer import answer
from tests.sweep.analysis.made_up import dataset, setting
from tests.sweep.helpers import QUICK, rows, write

INSTANCES = np.array([0.2, 0.5, 0.8, 0.3, 0.6])
NOISE = np.array([1, -1, 0, 1, -1]) / 1000


def sentences(*cells):
    data = dataset(*cells)
    return answer(data, rank_each_instance(data), influence(data))


def test_each_instance_gets_its_best_setting_its_lead_and_its_doubt():
    overall, first, second = sentences(
        (setting("a", 3), INSTANCES + 0.1 + NOISE),
        (setting("b", 3), INSTANCES),
        (setting("a", 9), INSTANCES),
        (setting("b", 9), INSTANCES + 0.0001 + NOISE),
    )
    assert first == (
        "On network.nodes=3, algorithm=a is best. "
        "It leads algorithm=b by 0.1000 ± 0.0012 in fitness."
    )
    assert overall.startswith("On average over the instances that all settings ran, algorithm=a")
    assert second.startswith("On network.nodes=9, algorithm=b comes first, but cannot be told from")


def test_one_replicate_or_no_common_instance_decides_nothing():
    assert "cannot rule out chance" in sentences((setting("a"), [1]), (setting("b"), [0]))[0]
    apart = sentences((setting("a", 3), INSTANCES), (setting("b", 9), INSTANCES))
    assert "none can be called better" in apart[-1]


def test_an_edited_operators_old_version_does_not_compete(command):
    words = [*QUICK, "algorithm.mutation=uniform,mine.step", "replicates=3"]
    for body in ("genes + rng.normal(0, 20, len(genes))", "genes * 0"):
        write("mine.py", f"def step(genes, lower, upper, rate, rng):\n    return {body}\n")
        sweep.run(*words)
    page = Path(command("report", "default").out.strip())
    assert "3 trials are superseded" in page.read_text()
    ranking = rows(page.parent / "ranking.csv")
    assert [row["setting"] for row in ranking] == ["mutation=uniform", "mutation=mine.step"]


def test_effects_are_paired_only_on_the_same_network(command):
    sweep.run(*QUICK, "network.nodes=2,4", "policy=out,nout", "replicates=2")
    folder = Path(command("report", "default").out.strip()).parent
    assert {row["change"] for row in rows(folder / "effects.csv")} == {"policy: out → nout"}
