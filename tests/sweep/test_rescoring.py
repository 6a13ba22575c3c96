"""sweep simulate: a campaign's solutions under other conditions, and one file on its instance."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import sweep
from engine.core.streams import Streams
from sweep.config.scheduler import schedule_campaign
from sweep.problems.inventory.scoring import fresh_problem
from tests.engine.problems.inventory import reference
from tests.sweep.helpers import LOCAL, QUICK, outcomes, rows, write

SOURCE = [*QUICK, "network.nodes=4", "policy=nout", "seed=3", "horizon=10", "replicates=3"]
STRESS = ["demand.scale=10,15", "scenarios=2", *LOCAL]
RELEASE2 = Path(__file__).parents[1] / "cases" / "release2"


def test_every_solution_meets_fresh_demand_on_its_own_network(command):
    found = sweep.run(*SOURCE, "runs=2", "algorithm.population=4,6").to_pylist()
    scores = sweep.simulate("default", *STRESS, "name=new").to_pylist()
    assert [row["condition"] for row in scores] == (["nominal"] * 6 + ["demand.scale=15"] * 6) * 2

    settings = schedule_campaign([*SOURCE, "scenarios=2"]).trials[0].cell.task.problem
    sources = {row["trial"]: row for row in found}
    for row in scores:
        source, streams = sources[row["source_trial"]], Streams(3, row["replicate"])
        for key in ("replicate", "run", "solution", "algorithm.population", "policy"):
            assert row[key] == source[key]
        fresh = fresh_problem(settings, streams).model
        seen = [settings.draw(streams, purpose) for purpose in ("demand", "holdout")]
        demand = settings.draw(streams, "fresh demand")
        assert fresh.demanded == approx(demand.sum(axis=(0, 1)))
        assert not any(np.array_equal(demand[0], each[0]) for each in seen)
        assert row["source.demand.scale"] == 10
        if row["condition"] == "nominal":
            network, levels = settings.network_of(streams), source["solution"]
            lost = sum(np.sum(reference.simulate(network, "nout", levels, d)[1]) for d in demand)
            assert row["fill_rate"] == approx(1 - lost / demand.sum())

    assert command("report", "new", "demand.scale=15", "algorithm.population=6").status == 0
    (shown,) = rows("sweeps/new/report/degradation.csv")
    for metric, column, change in (
        ("fill_rate", "fill_rate_change_points", lambda before, after: after - before),
        ("holding_cost", "cost_change_percent", lambda before, after: after / before - 1),
    ):
        values = np.reshape([row[metric] for row in scores[12:]], (2, 3, 2))
        changes = 100 * change(*values).mean(axis=1)
        assert float(shown[column]) == approx(changes.mean()) and changes.mean() < -5
        assert float(shown[f"{column}_ci95"]) == approx(stats.t.ppf(0.975, 2) * stats.sem(changes))
    assert "without --baseline" in command("report", "new", "--metric", "fitness").err
    status = command("status", "new").out
    assert "solutions of default, so no setting is ranked" in status and "judged" not in status

    assert "sweep simulate 'default' FILE" in Path("sweeps/new/campaign.yaml").read_text()
    for mixing in ["run", "name=new"], ["merge", "sweeps/default", "sweeps/new", "name=both"]:
        assert "do not mix" in command(*mixing).err

    # Shards give the same rows, and a source that has grown costs only its new trials.
    for shard in ("shard=1/2", "shard=2/2"):
        sweep.simulate("default", *STRESS, "name=parts", shard)
    assert outcomes(sweep.load("parts")) == outcomes(sweep.load("new"))
    sweep.run(*SOURCE, "algorithm.population=4", "replicates=4")
    assert command("simulate", "default", *STRESS, "name=new", "--json").json()["ran"] == 2


def test_scores_are_verified_without_their_source_or_its_files():
    write("links.csv", "supplier,node,lead_time\nPort,W,1\n")
    write("sales.csv", "period,W\n" + "".join(f"{n},4\n" for n in range(6)))
    write("later.csv", "period,W\n" + "".join(f"{n},400\n" for n in range(9)))
    files = ["network=file", "network.path=links.csv", "demand=history", "demand.path=sales.csv"]
    sweep.run(*files, "algorithm.generations=5", *LOCAL)
    Path("links.csv").unlink()
    nominal, later = sweep.simulate(
        "default", "demand.path=sales.csv,later.csv", "scenarios=1", "name=new", *LOCAL
    ).to_pylist()
    assert (nominal["condition"], later["condition"]) == ("nominal", "demand.path=later.csv")
    assert (later["network.path"], later["horizon"]) == ("links.csv", 6)
    assert later["fill_rate"] < 0.02 < nominal["fill_rate"]
    with pytest.raises(sweep.InputError, match=r"^History brings"):
        sweep.simulate("default", "demand.correlation=0.5", "name=new", *LOCAL)
    shutil.rmtree("sweeps/default")
    Path("later.csv").unlink()
    verified = sweep.verify("new")
    assert (verified.compared, verified.differences, verified.unverified) == (2, [], {})


def test_an_earlier_releases_campaigns_are_scored_or_refused(command):
    for name in ("grid", "plan", "number"):
        shutil.copytree(RELEASE2 / "campaigns" / name, f"sweeps/{name}")
    words = ["network.failure_rate=0,0.2", "scenarios=2", "name=new", *LOCAL]
    assert "4 trials are without stock levels" in command("simulate", "grid", *words).err
    conditions = sorted(sweep.load("new")["condition"].to_pylist())
    assert conditions == ["network.failure_rate=0.2"] * 2 + ["nominal"] * 2
    for campaign, word, reason in [
        ("plan", "policy=out", "a stock plan's"),
        ("number", "policy=out", "no solution to score"),
        ("new", "policy=out", "only scores"),
        ("grid", "name=grid", "is the campaign to be scored"),
        ("grid", "name=number", "holds other trials"),
        ("grid", "network.nodes=4", "would change the nodes or links"),
        ("grid", "network.sources=1", "would change the nodes or links"),
        ("grid", "algorithm.population=4", "concerns the search"),
        ("grid", "objective.phi=3", "concerns the search"),
        ("grid", "seed=1", "keeps its own seed"),
        ("grid", "backorder_cost=1", "has no effect"),
        ("grid", "demand.scal=1", "Did you mean 'demand.scale'"),
    ]:
        with pytest.raises(sweep.InputError, match=reason):
            sweep.simulate(campaign, "name=refused", word, *LOCAL)
    assert not Path("sweeps/refused").exists()


def test_a_file_is_scored_on_the_instance_that_it_was_found_on(command):
    command("run", *SOURCE, "root=results")
    scored = command("simulate", "default", "root=results", "name=new", "scenarios=1", *LOCAL)
    assert "`sweep report new root=" in scored.err
    stored = sweep.load("default", "results").to_pylist()
    row = next(row for row in stored if row["replicate"] == 1)
    file = f"results/default/solutions/{row['trial']}/levels.csv"
    shutil.copy(file, "copy.csv")
    for words in [file], ["copy.csv", "root=results"]:
        scores = command("simulate", *words, "--json").json()
        for metric in ("fitness", "holding_cost", "fill_rate", "holdout_fill_rate"):
            assert scores[metric] == row[metric]
    keys = ["network.nodes=4", "policy=nout", "seed=3", "horizon=10"]
    for words in [file, *keys, *QUICK[1:]], ["copy.csv", *keys, "replicate=1"]:
        scores = command("simulate", *words, "--json").json()
        assert scores["fill_rate"] == approx(row["fill_rate"], rel=1e-4)

    # The replicates of a fixed network still differ in their demand.
    _, row = sweep.run(*QUICK[1:], "network=n1", "replicates=2", "name=fixed").to_pylist()
    nodes = json.loads(row["tables"])["levels"]["node"]
    levels = "".join(f"{n},{v:.5g}\n" for n, v in zip(nodes, row["solution"], strict=True))
    scores = command("simulate", write("n1.csv", "node,level\n" + levels), "network=n1", "--json")
    assert scores.json()["holding_cost"] == approx(row["holding_cost"], rel=1e-3)

    mine = write("mine.csv", "node,level\n" + "".join(f"W{n},300\n" for n in range(1, 5)))
    assert "that of seed=3 replicate=0" in command("simulate", mine, *keys).err
    shutil.copy(mine, "default")
    # Earlier releases took the words of a search, which cannot change a score.
    idle = "algorithm=de runs=2 executor=ray tracking=mlflow name=a root=b backorder_cost=1"
    for words, others in ([mine, *keys], idle), ([file], "algorithm.generations=21 replicates=2"):
        ended = command("simulate", *words, *others.split(), "--json")
        assert ended.json() == command("simulate", *words, "--json").json()
        assert all(f"{word.split('=')[0]} has no effect" in ended.err for word in others.split())
    for words, reason in [
        (["copy.csv", *keys], "has the digits of a search's solution"),
        ([file, "seed=4"], "another network"),
        ([file, "algorithm.generatons=21"], "no key"),
        ([file, "replicate=0"], "another network"),
        ([file, "backorder_cost=1"], "has no effect"),
        (["default", "root=results"], "both a file and a campaign"),
        ([mine, *keys, "replicates=2"], "replicate=N chooses"),
    ]:
        ended = command("simulate", *words)
        assert ended.status == 2 and reason in ended.err
