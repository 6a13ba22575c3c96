import html
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import sweep
from sweep.analysis.dataset import Dataset
from sweep.campaigns.baseline import choose_baseline
from sweep.config.scheduler import schedule_campaign
from sweep.core.result import Result
from sweep.reports.campaign import campaign_sections
from sweep.reports.versus import Baseline
from sweep.reports.views import Views
from sweep.support.errors import InputError
from tests.sweep.analysis.made_up import dataset, setting
from tests.sweep.helpers import QUICK, rows, write

INSTANCES = np.array([0.2, 0.5, 0.8, 0.3, 0.6])
NOISE = np.array([1, -1, 0, 1, -1]) / 1000
REPORT = Path("sweeps/default/report")
FIT = """
def fit(seed, size=1, depth=3, rate=0.1):
    if depth == 5 and rate > 1:
        raise ValueError("diverged")
    return {"rmse": size * (depth - 4) ** 2 + seed % 97 / 1e3, "r2": 1 - depth / 10}
"""


def sentences(*cells, baseline=None):
    chosen = Baseline({"algorithm": baseline}, False) if baseline else None
    opening = campaign_sections(dataset(*cells), Views({}), chosen)[0]
    return [block for block in opening.blocks if isinstance(block, str)]


def paragraphs():
    return list(map(html.unescape, re.findall("<p>(.*?)</p>", (REPORT / "index.html").read_text())))


def baseline_of(*words, given=(), is_old=False):
    """Of a campaign that is only scheduled."""
    schedule = schedule_campaign(words)
    manifest = schedule.manifest()
    if is_old:
        manifest.defaults.clear()
    results = [
        Result(each.id, each.cell.id, "", 0, each.cell.settings, "finished", 0, {"fitness": 1})
        for each in schedule.trials
    ]
    return choose_baseline(Dataset("planned", manifest, results), dict(given))


def test_each_instance_gets_its_best_setting_its_lead_and_its_doubt():
    overall, first, second, *_ = sentences(
        (setting("a", 3), INSTANCES + 0.1 + NOISE),
        (setting("b", 3), INSTANCES),
        (setting("a", 9), INSTANCES),
        (setting("b", 9), INSTANCES + 0.0001 + NOISE),
    )
    assert (
        first == "With nodes 3, a is best. Its fitness is higher than that of b by 0.1000 ± 0.0012."
    )
    assert overall.startswith("Over the instances that all settings ran, a ")
    assert second.startswith("With nodes 9, b comes first, but cannot be told from")


def test_one_replicate_or_no_common_instance_decides_nothing():
    once = (setting("a"), [1]), (setting("b"), [0])
    assert "cannot rule out chance" in sentences(*once)[0]
    assert "cannot rule out chance" in sentences(*once, baseline="b")[0]
    apart = sentences((setting("a", 3), INSTANCES), (setting("b", 9), INSTANCES))
    assert "none can be called better" in apart[2]


def test_the_answer_counts_wins_ties_and_losses_and_gives_their_sizes():
    gains = {3: -0.2, 5: 0, 7: 0.1, 9: 0.3, 11: 0.8}
    cells = [(setting("usual", nodes), INSTANCES) for nodes in gains]
    cells += [(setting("mine", nodes), INSTANCES + gain + NOISE) for nodes, gain in gains.items()]
    cells += [(setting("poor", nodes), INSTANCES - 1 - NOISE) for nodes in gains]
    headline, others, *_ = sentences(*cells, baseline="usual")
    assert headline.startswith(
        "The setting mine beats the baseline (usual) on 3 of 5 instances, ties on 1 and loses on "
        "1. Where it wins, its fitness is higher by a median of 0.3000 (from 0.1000 to 0.8000). "
        "Where it loses, its fitness is lower by 0.2000."
    )
    assert others.startswith("Never better, and at times worse: poor (5 losses).")


@pytest.mark.parametrize("is_old", [False, True])
@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("algorithm.mutation_rate=0.05,0.15", {"algorithm.mutation_rate": 0.15}),
        ("algorithm.mutation_rate=0.05,0.25", None),
        ("algorithm=cga_small algorithm.population=10,4", {"algorithm.population": 4}),
        ("algorithm=cmaes,cga", {"algorithm": "cga"}),
        ("algorithm=cmaes,gradient", None),
        (
            "algorithm=monte_carlo,cga algorithm.selection=sus,tournament",
            {"algorithm": "cga", "algorithm.selection": "tournament"},
        ),
        ("problem=distribution algorithm=basic_ga,grouped_ga", {"algorithm": "grouped_ga"}),
    ],
)
def test_the_default_setting_is_the_baseline(words, expected, is_old):
    found = baseline_of(*words.split(), is_old=is_old)
    assert found == (expected and Baseline(expected, True))


def test_a_named_baseline_takes_the_defaults_of_the_keys_that_it_leaves_open():
    given = {"algorithm.selection": "sus"}
    grid = ["algorithm.selection=sus,tournament", "algorithm.population=4,10"]
    assert baseline_of(*grid, given=given) == Baseline(given | {"algorithm.population": 10}, False)
    with pytest.raises(InputError, match=r"add --baseline algorithm.population=VALUE.*4, 8"):
        baseline_of(*grid, "algorithm.population=4,8", given=given)


@pytest.mark.pictures
def test_a_function_is_reported_in_its_own_metric_against_its_defaults(command):
    write("model.py", FIT)
    grid = ["function.size=1,10", "function.depth=3,4,5", "function.rate=2", "replicates=3"]
    sweep.run("function=model.fit", *grid, "instance_keys=size", "executor=serial", "tracking=none")
    assert command("report", "default").status == 0
    table = rows(REPORT / "versus_baseline.csv")
    assert list(table[0]) == [
        "function.size",
        "function.depth",
        "difference",
        "low",
        "high",
        "verdict",
    ]
    assert [row["verdict"] for row in table] == ["better", "worse"] * 2
    assert [float(row["difference"]) for row in table[::2]] == approx([-1, -10])
    headline = paragraphs()[0]
    assert "depth 4 beats the default (depth 3) on 2 of 2 instances" in headline
    assert "its rmse is lower by" in headline and "6 of 6 with depth 5" in headline
    assert "fitness" not in " ".join(paragraphs())
    assert float(rows(REPORT / "ranking.csv")[1]["rmse"]) > 0

    sweep.report("default", filters="function.size=10", baseline={"function.depth": 4}, metric="r2")
    first = rows(REPORT / "versus_baseline.csv")[0]
    assert (first["function.depth"], first["verdict"]) == ("3", "better")
    assert float(first["difference"]) == approx(0.1)
    assert not (REPORT / "leaders.csv").exists()

    for words, message in {
        "--baseline depth=4": "Did you mean 'function.depth'",
        "--baseline function.depth": "is not KEY=VALUE",
        "--baseline function.depth=9": "The values there are: 3, 4, 5",
        "--baseline function.depth=3,4": "one value",
        "--baseline function.depth=3 --baseline function.depth=4": "given twice",
        "--baseline function.size=1": "says what the instance is",
        "function.depth=4 --baseline function.depth=4": "have one setting",
        "function.dept=4": "Did you mean 'function.depth'",
        "--metric rsme": "Did you mean 'rmse'",
        "--metric rmse metric=r2": "Keep one",
        "--direction up": "maximize or minimize",
        "--evaluations 0": "at least 1",
        "--evaluations 10": "course of a search",
    }.items():
        refused = command("report", "default", *words.split())
        assert refused.status == 2 and message in refused.err, words


def test_a_report_at_a_budget_is_the_same_from_mlflow(command):
    grid = ["algorithm.population=4,10", "replicates=3", "network.nodes=3,4"]
    trials = sweep.run(*QUICK, *grid).to_pandas().query("`network.nodes` == 4")
    words = ["default", "network.nodes=4", "--evaluations", "12"]
    assert "only after 10 evaluations" in command("report", "default", "--evaluations", "9").err
    assert "--metric fitness" in command("report", *words, "--metric", "seconds").err
    command("report", *words)
    trials["reached"] = [
        max(fitness[spent <= 12])
        for spent, fitness in zip(trials["curve_evaluations"], trials["curve_fitness"], strict=True)
    ]
    means = trials.groupby("algorithm.population")["reached"].mean()
    (stored,) = rows(REPORT / "versus_baseline.csv")
    assert float(stored["difference"]) == approx(means[4] - means[10])
    assert "by 12 evaluations" in paragraphs()[0]

    command("sync", "default")
    shutil.rmtree("sweeps/default")
    command("report", *words, "--from-mlflow")
    assert rows(REPORT / "versus_baseline.csv") == [stored]


def test_a_study_has_one_table_of_comparisons_and_yields_to_a_users_baseline(command):
    sweep.run("experiment=table3", *QUICK, "replicates=2")
    command("report", "table3")
    blocks = re.findall('<figure id="(.*?)"', Path("sweeps/table3/report/index.html").read_text())
    assert "verdicts" in blocks and len(blocks) == len(set(blocks))
    command("report", "table3", "--baseline", "algorithm.selection=sus")
    compared = rows(Path("sweeps/table3/report/versus_baseline.csv"))
    settings = {(row["algorithm.selection"], row["algorithm.elites"]) for row in compared}
    assert len(settings) == 5 and ("sus", "1") not in settings
    assert not Path("sweeps/table3/report/verdicts.csv").exists()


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


def test_a_setting_that_a_race_dropped_at_once_is_no_rival_and_advice_comes_last():
    cells = [(setting("a"), INSTANCES + 0.1 + NOISE), (setting("b"), INSTANCES)]
    opening = campaign_sections(dataset(*cells, (setting("c"), [0])), Views({}))[0].blocks
    assert "a comes first. Its fitness is higher than that of b" in opening[0]
    assert opening[0].endswith("1 setting is worse. 1 setting ran too few replicates for a test.")
    assert opening[-2].startswith("To compare with a") and not isinstance(opening[-3], str)
