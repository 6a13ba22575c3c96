from pathlib import Path

import openpyxl
import pytest
from pytest import approx

import sweep
from sweep.config.request import read_request
from sweep.planning.campaign import DEFAULTS, schedule_products
from sweep.planning.summary import PlanSummary
from sweep.planning.task import SHIFTS
from tests.sweep.helpers import LOCAL, rows, write
from tests.sweep.remedies import follow_remedies

WORDS = ["network.path=links.csv", "demand.path=sales.csv", *LOCAL]
STOCKED = [*WORDS, "stock.path=stock.csv"]


def files(stock, links="Mill,Depot,2\nDepot,Shop,1\n"):
    """Peg sells 100 a week, and =Rope has sold 1,000, once."""
    write("links.csv", f"supplier,node,lead_time\n{links}")
    days = [f"2024-{month:02}-01" for month in range(1, 13)]
    sales = "".join(f"{day},Shop,Peg,100\n" for day in days)
    write("sales.csv", f"date,store,item,qty\n{sales}2024-12-01,Shop,=Rope,1000\n")
    write("stock.csv", stock)


def column(name):
    return [float(row[name]) if row[name] else None for row in rows("sweeps/default/plan.csv")]


def test_orders_values_and_dates_follow_the_stock_without_planning_again(command):
    files("Item No,Site,On hand,On order\nPeg,Depot,10,20\npeg,Shop,50,0\n=Rope,Shop,990,0\n")
    write("nodes.csv", "node,item,MOQ,pack size,unit cost\nDepot,,0,24,\nShop,=Rope,30,,0.01\n")
    words = ["plan", *STOCKED, "network.nodes_path=nodes.csv", "policy=nout", "--json"]
    first = command(*words).json()
    *_, depot, shop = column("level")
    in_packs = -(-(depot - 30 + shop - 50) // 24) * 24
    assert column("order") == [None, 30, in_packs, shop - 50] and first["unknown_orders"] == 1
    assert column("level_value") == [10, 10, None, None]
    assert "too few or too uneven" in first["exceptions"][0]["remark"]

    write(
        "stock.csv",
        "sku,node,stock,on order,unit cost\nPeg,Depot,9000,,5\nPeg,Shop,-4,1,\nPeg,Shop,6,0,\n"
        "=Rope,Shop,,0,\n=Rope,Depot,0,0,\nNail,Shop,1,1,\nPeg,Shed,1,1,\n",
    )
    ended = command(*words)
    assert ended.json()["ran"] == 0 and column("order") == [None, None, 0, shop - 7]
    assert column("order_value")[2:] == [0, 5 * (shop - 7)]
    ranked = [(row["product"], row["value"]) for row in ended.json()["exceptions"]]
    assert (ranked[0], ranked[-1]) == (("Peg", 45_030), ("=Rope", 20))
    book = openpyxl.load_workbook("sweeps/default/plan.xlsx")
    summary = str([*book["Summary"].values, *book["Input files"].values])
    assert (
        book["Summary"].row_dimensions[2].height == 30 and "sales.csv: 2 of the products" in summary
    )
    for told in (
        "1 row (first in row 7): left out, since the plan has no product 'Nail'",
        "1 row (first in row 8): left out, since the plan has no node 'Shed'",
        "1 row (first in row 4): added",
        "1 negative value (first in row 3)",
        "1 blank (first in row 5): the stock on hand is unknown",
        "1 blank (first in row 2): the stock on order",
    ):
        assert told in ended.err and told in summary.replace("\\", "")
    assert "2024-01-01 to 2024-12-01, and the plan is for 2025-01. A period is 1 month" in summary
    assert "Lead times are 1 to 2 periods." in summary
    header, rope, *_ = book["Plan"].values
    assert rope[header.index("supplier") :] == ("Mill", 2, 1, 0, 24)
    assert list(book["Orders"].values)[1:] == [("Peg", "Shop", "Depot", shop - 7, 5 * (shop - 7))]
    assert book["Exceptions"][book["Exceptions"].max_row][0].data_type == "s"
    page = Path("sweeps/default/report/index.html")
    written = page.read_text()
    assert command("report", "default").status == 0 and page.read_text() == written
    assert "What to order" in written

    assert command(*(word for word in words if "stock" not in word)).json()["ran"] == 0
    assert "order" not in rows("sweeps/default/plan.csv")[0]
    assert "What to order" not in page.read_text()


def test_a_single_site_or_product_needs_no_column_and_doubts_are_asked(command):
    files("Code,Free\nPeg,40\n", links="Mill,Shop,2\n")
    message, _ = follow_remedies(command, "plan", *STOCKED, "stock.missing=zero")
    assert "stock.product_column=Code" in message and "stock.on_hand_column=Free" in message
    assert column("order") == [1000, column("level")[1] - 40]
    write("stock.csv", "item,location,stock qty\nPeg,Bin A,40\nPeg,Bin B,5\n")
    follow_remedies(command, "plan", *STOCKED)
    assert column("order") == [None, column("level")[1] - 45]
    write("stock.csv", "on hand\n-40\n")
    (peg,) = sweep.plan(*STOCKED, "demand.product=Peg", "unmet=backorder").levels.to_pylist()
    assert peg["order"] == peg["level"] + 40


def test_cases_are_converted_and_only_external_orders_are_purchases(command):
    files(
        "No,item,node,on hand,on order,UoM\n,,,cases,pcs,\n1,Peg,Depot,2,5,CS\n2,Peg,Shop,3,0,CS\n"
        "Total,,,5,5,\n"
    )
    write("nodes.csv", "node,item,pack size,unit cost\nDepot,PEG.,12,2\nShop,PEG.,6,3\n")
    ended = command("plan", *STOCKED, "network.nodes_path=nodes.csv", "demand.product=Peg")
    assert column("on_hand") == [24, 18] and column("on_order") == [5, 0]
    assert column("unit_cost") == [2, 3] and all(column("order"))
    bought = 2 * column("order")[0]
    assert f"worth 102, and the orders to external sources {bought:,.0f}." in ended.out
    assert "dropped as a total" in ended.err and "'UoM' has cs" in ended.err


@pytest.mark.parametrize(
    ("label", "months", "season", "coming"),
    [
        ("{}-{:02}-01", (1, 4, 7, 10), 4, "after that of 2023-10-01"),
        ("{}-{:02}", range(1, 13), 12, "for 2024-01"),
    ],
)
def test_the_season_and_the_next_period_follow_the_dates(label, months, season, coming):
    files("")
    sales = "".join(f"{label.format(year, month)},9\n" for year in (2022, 2023) for month in months)
    write("sales.csv", f"date,Shop\n{sales}")
    (trial,) = schedule_products(read_request(WORDS, DEFAULTS)).trials
    assert trial.cell.task.case.product.season == season and coming in trial.cell.task.case.dates


@pytest.mark.parametrize(
    ("word", "advice"), [("network.failure_rate=0.05", "table of nodes"), ("colour=1", "--help")]
)
def test_an_unknown_key_has_a_remedy(command, word, advice):
    ended = command("plan", *WORDS, word)
    assert ended.status == 2 and advice in ended.err


@pytest.mark.parametrize(
    ("stock", "message"),
    [
        ("item,on hand\nPeg,1\n", "no 'node' column"),
        ("item,Depot,Shop\nPeg,1,2\n", "a column for each node"),
        ("item,node,stock,price,currency\nPeg,Shop,1,1,EUR\nPeg,Depot,1,1,USD\n", "EUR, USD"),
        ("item,node,on hand\nNail,Shop,1\n", "no row fits the plan"),
        ("item,node,on hand\nPeg,Shop,lots\n", "row 2"),
        ("date,item,node,on hand\n2024-01-01,Peg,Shop,1\n2024-02-01,Peg,Shop,1\n", "latest"),
    ],
)
def test_a_faulty_stock_file_is_refused_before_any_work(command, stock, message):
    files(stock)
    ended = command("plan", *STOCKED)
    assert ended.status == 2 and message in ended.err and not Path("sweeps").exists()


def test_the_saving_is_at_an_equal_fill_rate_and_may_be_negative():
    summary = PlanSummary(periods=1, backtest=[{"demand": 1.0}])
    # The plan meets 95% with 11 units. The baseline would, with 10, between two of its shifts.
    summary._totals[0] = [[0.95], [11]]
    summary._totals[1] = 1 - 0.05 * 0.5 ** (SHIFTS - 0.5), 10 + 4 * (SHIFTS - 0.5)
    assert summary.saving("baseline_") == approx(-0.1)
    summary.backtest[0] |= {"fill_rate": 0.95, "baseline_fill_rate": 0.9, "planned_with": ""}
    assert "the plan needs 10% more stock" in summary.sentences()[2]
    summary._totals[0, 1] = 9.99
    assert "the plan needs as much stock" in summary.sentences()[2]
