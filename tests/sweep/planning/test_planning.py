import json
import shutil
from pathlib import Path

import numpy as np
import openpyxl
import pyarrow.parquet as pq
import pytest
from pytest import approx

import sweep
from engine.problems.inventory.network import Link, Network
from sweep.config.scheduler import schedule_campaign
from tests.engine.problems.inventory import reference
from tests.paths import CASES
from tests.sweep.helpers import LOCAL, mlflow_runs, outcomes, rows, write

FILES = ["network.path=links.csv", "demand.path=sales.csv", "objective.fill_rate=0.95"]
LINKS = [Link("Mill", "Depot", 1, 2), Link("Depot", "Alder", 1, 1), Link("Depot", "007", 1, 1)]
PERIODS, SPLIT = 160, 120


def catalogue(extra="", links=""):
    """Writes the files, and gives each product's demand by period and shop."""
    rng, time = np.random.default_rng(0), np.arange(PERIODS)[:, None] * np.ones(2)
    means = {
        "steady": 40 + 0 * time,
        "=1+1</script>": 10 + time,
        "launched": 30.0 * (time >= 140),
        "ended": 30.0 * (time < 130),
        "half closed": 30.0 * (time < [999, 135]),
    }
    demand = {name: rng.poisson(mean) for name, mean in means.items()}
    lines = [
        f"{period},{('Alder', '007')[shop]},{name},{value}\n"
        for name, values in demand.items()
        for (period, shop), value in np.ndenumerate(values)
    ]
    write("sales.csv", "week,store,product,qty\n" + extra + "".join(lines))
    listed = "".join(f"{link.supplier},{link.node},{link.lead_time},\n" for link in LINKS)
    write("links.csv", f"supplier,node,lead_time,product\n{listed}{links}")
    return demand


def levels(found, product):
    return {
        row["node"]: row["level"] for row in found.levels.to_pylist() if row["product"] == product
    }


def test_anyone_can_replay_the_backtest_and_the_plan_follows_the_demand():
    demand = catalogue()
    found = sweep.plan(*FILES, *LOCAL)
    held_out, warmup = (
        pq.read_table(f"sweeps/default/{name}_levels.parquet").to_pandas()
        for name in ("backtest", "warmup")
    )
    assert (held_out["period"].min(), held_out["period"].max()) == (SPLIT, PERIODS - 1)
    for row in found.backtest.to_pylist():
        parts = [part[part["product"] == row["product"]]["level"] for part in (warmup, held_out)]
        path = np.concatenate(parts).reshape(-1, 3)
        sales = np.column_stack([np.zeros(PERIODS), demand[row["product"]]])[-len(path) :]
        stock, lost = reference.simulate(
            Network.from_links(LINKS), "out", path, sales, len(parts[0]) // 3
        )
        assert row["demand"] == demand[row["product"]][SPLIT:].sum()
        assert (row["fill_rate"], row["mean_stock"]) == approx(
            (1 - lost.sum() / row["demand"], stock.sum() / 40)
        )

    growing = found.backtest.to_pylist()[0]
    assert growing["fill_rate"] > 0.94 > 0.9 > growing["textbook_fill_rate"]
    methods = {row["product"]: row["method"] for row in found.levels.to_pylist() if row["level"]}
    chosen = [row for row in found.backtest.to_pylist() if row["planned_with"] != "forecast"]
    assert found.summary["products_with_formula"] == len(chosen)
    assert {row["product"] for row in chosen} & set(methods) == {
        name for name, method in methods.items() if method == "smoothing formula"
    }
    assert growing["fill_rate"] > growing["baseline_fill_rate"] > growing["textbook_fill_rate"]
    assert levels(found, "=1+1</script>")["Alder"] == approx(2 * 170, rel=0.15)
    assert set(levels(found, "ended").values()) == {0} == {levels(found, "half closed")["007"]}
    assert levels(found, "launched")["Alder"] > 50 and found.levels["level"].type == "int64"
    remarks = str(found.exceptions.to_pylist())
    assert all(word in remarks for word in ("discontinued", "stopped selling at 007", "It is new"))


def test_text_stays_text(command):
    catalogue()
    assert command("plan", *FILES, *LOCAL).status == 0
    book = openpyxl.load_workbook("sweeps/default/plan.xlsx")
    assert book.sheetnames == ["Summary", "Plan", "Backtest", "Exceptions", "Input files"]
    assert [(cell.value, cell.data_type) for cell in book["Plan"][4][:2]] == [
        ("=1+1</script>", "s"),
        ("007", "s"),
    ]
    assert rows("sweeps/default/plan.csv")[0]["product"] == "'=1+1</script>"
    page = Path("sweeps/default/report/index.html")
    first = page.read_text()
    assert first.count("</script>") == 1 and "Expect a fill rate" in first
    assert command("report", "default").status == 0 and page.read_text() == first
    assert command("forget", "default", "--yes").status == 0 and not any(Path("sweeps").iterdir())


def test_a_bad_product_is_listed_and_only_changed_ones_are_planned_again(command):
    catalogue()
    before = command("plan", *FILES, *LOCAL, "--json").json()
    catalogue(
        "3,Alder,steady,1\n3,Alder,typo,ten\n4,Aldr,stray,5\n", links="Depot,Alder,-1,ended\n"
    )
    ended = command("plan", *FILES, *LOCAL, "--json")
    after = ended.json()
    assert (before["ran"], ended.status, after["ran"], after["products"]) == (5, 1, 4, 4)
    causes = {
        row["product"]: row["remark"] for row in after["exceptions"] if row["state"] != "planned"
    }
    assert "row 3: the quantity is not a number" in causes["typo"]
    assert "Did you mean 'Alder'" in causes["stray"] and "the lead time is -1" in causes["ended"]


def test_values_by_product_rules_and_own_levels():
    catalogue(links="Depot,Alder,4,steady\n")
    plain = sweep.plan(*FILES, *LOCAL)
    assert levels(plain, "steady")["Alder"] > 2 * levels(plain, "steady")["007"]
    write("nodes.csv", "node,SKU,capacity,review period,MOQ\n007,,,4,20\n007,launched,25,,\n")
    write("own.csv", "product,node,level\nsteady,Depot,999\nsteady,Alder,999\nsteady,007,999\n")
    ruled = sweep.plan(
        *FILES, *LOCAL, "network.nodes_path=nodes.csv", "levels.path=own.csv", "unmet=backorder"
    )
    assert levels(ruled, "steady")["007"] > 1.8 * levels(plain, "steady")["007"]
    assert levels(ruled, "launched")["007"] == 25
    (steady,) = (row for row in ruled.backtest.to_pylist() if row["own_fill_rate"] is not None)
    assert steady["own_fill_rate"] == 1 and steady["fill_rate"] == approx(0.95, abs=0.03)
    assert steady["own_mean_stock"] > 5 * steady["mean_stock"]


@pytest.mark.parametrize(
    ("word", "message"),
    [
        ("objective.fill_rate=0.9,0.95", "a plan has no axes"),
        ("algorithm=cga", "sweep plan has no key 'algorithm'"),
        ("network.pack_size=6", "as a column 'pack_size'"),
        ("demand.product=stedy", "Did you mean 'steady'"),
        ("demand=gamma", "Leave demand out"),
    ],
)
def test_faulty_settings(command, word, message):
    catalogue()
    ended = command("plan", *FILES, word)
    assert ended.status == 2 and message in ended.err and not Path("sweeps").exists()


def check_plan(*executor):
    """Run where a Ray is up already."""
    catalogue()
    on_ray = sweep.plan(*FILES, *executor)
    assert on_ray.levels.equals(sweep.plan(*FILES, *LOCAL, "name=serial").levels)
    assert (
        outcomes(sweep.load("default")) == outcomes(sweep.load("serial"))
        and len(mlflow_runs()) == 5
    )


def on_case(case, *words):
    shutil.copytree(CASES / "files" / case, ".", dirs_exist_ok=True)
    files = ["network=file", "network.path=links.csv", "demand=history", "demand.path=sales.csv"]
    return [
        *files,
        "objective=service",
        "algorithm=gradient",
        "algorithm.steps=150",
        *LOCAL,
        *words,
    ]


def delivered():
    return {row["node"]: float(row["level"]) for row in rows("sweeps/default/levels.csv")}


def test_service_levels_are_for_the_latest_demand(command):
    ended = command("run", *on_case("latest-quarter-unused"))
    assert "shifted" in ended.err and "In the backtest" in ended.err
    latest = [[0, float(row["Alder"]), float(row["Birch"])] for row in rows("sales.csv")[-30:]]
    network = schedule_campaign(on_case("latest-quarter-unused")).trials[0].build().network
    _, lost = reference.simulate(network, "out", list(delivered().values()), np.array(latest))
    assert lost.sum() < 0.03 * np.sum(latest)


def test_a_new_store_gets_a_service_level_and_a_warning(command):
    assert "Warning: Birch began to sell" in command("run", *on_case("new-store-level-zero")).err
    assert delivered()["Birch"] >= 4


def test_service_levels_are_whole_and_scored_as_such(command):
    words = on_case("fractional-levels", "holdout=0", "scenarios=1")
    (row,) = json.loads(command("run", *words, "--json").out)["cells"]
    assert all(level.is_integer() for level in delivered().values())
    replayed = command("simulate", "sweeps/default/levels.csv", *words, "--json").json()
    assert (replayed["fill_rate"], replayed["holding_cost"]) == (
        row["fill_rate"]["mean"],
        row["holding_cost"]["mean"],
    )


def test_rules_are_read_from_links_and_the_gradient_names_another_algorithm(command):
    words = on_case("moq-and-variability")
    refused = command("run", *words)
    assert refused.status == 2 and "Use algorithm=cmaes" in refused.err
    rules = (
        schedule_campaign([*words, "algorithm=cmaes", "~algorithm.steps"])
        .trials[0]
        .build()
        .network.rules
    )
    assert np.array(
        [rules.review_period, rules.min_order, rules.pack_size, rules.lead_time_std]
    ).tolist() == [
        [7, 7, 7],
        [500, 12, 12],
        [50, 12, 12],
        [1, 0, 0],
    ]


@pytest.mark.parametrize(
    ("header", "first", "second", "message"),
    [
        ("review_period", 0, "", "row 2: 'review_period' is 0"),
        ("Review period", "", 1.5, "row 3: 'Review period' is 1.5"),
        ("MOQ", -5, "", "row 2: 'MOQ' is -5"),
        ("Pack size", 6, 12, "row 3: A's 'Pack size' differs from that in row 2"),
        ("lead_time_std", 1, -1, "row 3: 'lead_time_std' is -1"),
    ],
)
def test_a_senseless_rule_names_its_row(header, first, second, message):
    write(
        "links.csv",
        f"supplier,node,fraction,lead_time,{header}\nS,A,0.5,2,{first}\nT,A,0.5,2,{second}",
    )
    with pytest.raises(sweep.InputError, match=message):
        schedule_campaign(["network=file", "network.path=links.csv"])


def test_inspect_takes_a_plans_settings(command):
    demand = catalogue("3,Alder,typo,ten\n")
    found = command("inspect", *FILES, "--json").json()
    links, sales = found["files"]
    assert "ignored" not in [column["role"] for column in links["columns"]]
    assert sales["products"] == {name: values.sum() for name, values in demand.items()}
    assert "typo cannot be planned" in found["notes"][-1] and not Path("sweeps").exists()


def test_a_one_off_and_a_resting_season_are_listed_and_no_sales_are_no_test():
    summers = [f"{week},Alder,ice,{40 * (week % 52 // 13 == 2)}\n" for week in range(PERIODS)]
    catalogue("".join(summers) + "70,Alder,steady,9000\n5,Alder,gone,3\n")
    remarks = str(sweep.plan(*FILES, *LOCAL).exceptions.to_pylist())
    assert "out of season at Alder" in remarks and "in period 70 is taken for a one-off" in remarks
    assert sweep.plan(*FILES, *LOCAL, "demand.product=gone").summary["fill_rate"] is None


def test_a_grid_under_the_name_of_a_plan_is_reported_without_its_products(command):
    catalogue()
    sweep.plan(*FILES, *LOCAL)
    sweep.run(*LOCAL, "algorithm.generations=5", "algorithm.population=4,8")
    ended = command("report", "default")
    assert ended.status == 0 and "2 trials finished" in ended.err
