"""Made-up files in the shapes of real exports, each with its right result."""

from pathlib import Path

import pytest
from pytest import approx

import sweep
from sweep.config.scheduler import schedule_campaign
from tests.paths import CASES
from tests.sweep.helpers import LOCAL


def inventory(case, *words):
    folder = CASES / "files" / case
    nodes = [f"network.nodes_path={path}" for path in folder.glob("nodes.*")]
    network = ["network=file", f"network.path={folder / 'links.csv'}", *nodes]
    return [*network, "demand=history", f"demand.path={folder / 'sales.csv'}", "holdout=0", *words]


def read(case, *words):
    schedule = schedule_campaign(inventory(case, *words))
    return schedule.trials[0].build(), " ".join(schedule.notes)


@pytest.mark.parametrize(
    ("case", "words", "periods", "total", "largest"),
    [
        ("products-added", "demand.product=Bolt", 14, 280, 10),
        ("products-added", "demand.product=Sofa", 14, 28, 1),
        ("products-added", "demand.products=sum", 14, 308, 11),
        ("money-as-quantity", "", 14, 84, 3),
        ("month-beats-date-long", "", 60, 1200, 10),
        ("year-month-folded", "", 24, 480, 10),
        ("cancelled-order", "", 14, 280, 10),
        ("issues-negative", "demand.sign=negative", 14, 280, 10),
        ("totals-row-no-period", "", 14, 280, 10),
        ("sparse-read-as-weeks", "demand.period=day", None, 10, 2),
        ("months-as-columns", "", 12, 240, 10),
        ("mon-yy-periods", "", 14, 280, 10),
        ("month-names", "", 12, 240, 10),
        ("yyyymm-periods", "", 14, 280, 10),
        ("pivot-grand-total", "", 14, 280, 10),
        ("sparse-order-lines", "", None, None, 2),
        ("weekly-shifted-day", "", 20, 200, 10),
        ("single-site", "", 14, 140, 10),
        ("subset-of-stores", "demand.unknown_nodes=ignore", 14, 280, 10),
        ("unit-suffix", "", 14, 280, 10),
    ],
)
def test_demand(case, words, periods, total, largest):
    problem, notes = read(case, *words.split())
    demand = problem.model.demand
    if periods is None:
        assert "periods of 1 day" in notes and (demand.sum(axis=(1, 2)) == 0).mean() > 0.5
    assert len(demand) == (periods or len(demand))
    assert (demand.sum(), demand.max()) == (total or demand.sum(), largest)


@pytest.mark.parametrize(
    ("case", "message"),
    [
        ("products-added", "(?s)2 products.*demand.product=Bolt"),
        ("issues-negative", "demand.sign=negative"),
        ("mixed-units", "'UoM' are in EA and CS"),
        ("subset-of-stores", "demand.unknown_nodes=ignore"),
        ("formula-without-value", r"cell B\d has a formula that was never calculated"),
    ],
)
def test_refusals(case, message):
    with pytest.raises(sweep.InputError, match=message):
        read(case)


@pytest.mark.parametrize(
    ("case", "lead_times", "note"),
    [
        ("lead-days-numbered-weeks", [2, 1, 1], "converted to periods of 1 week"),
        ("lead-days-weekly-sales", [2, 1, 1], "converted to periods of 1 week"),
        ("lead-unit-column", [14, 1, 1], "converted to periods of 1 day"),
        ("lead-time-with-unit", [2, 1, 1], ""),
        ("lead-time-zero", [2, 1, 1], "less than a period counts as one"),
    ],
)
def test_lead_times(case, lead_times, note):
    problem, notes = read(case)
    by_buyer = {link.node: link.lead_time for link in problem.network.links()}
    assert [by_buyer[node] for node in ("Depot", "Alder", "Birch")] == lead_times and note in notes


@pytest.mark.parametrize(
    ("case", "words", "at_depot", "note"),
    [
        ("holding-per-year", "", 1, "converted"),
        ("holding-per-year", "demand.period=week", 7, "converted"),
        ("currency-in-cells", "", 0.5, ""),
        ("unit-cost-as-holding", "", 200, "network.holding_rate"),
        ("unit-cost-as-holding", "network.holding_rate=0.365", 0.2, "36.5% of 'Unit cost' a year"),
    ],
)
def test_holding_costs(case, words, at_depot, note):
    problem, notes = read(case, *words.split())
    network = problem.network
    assert network.holding_cost[network.nodes.index("Depot")] == approx(at_depot) and note in notes


@pytest.mark.parametrize(
    ("case", "warning"),
    [
        ("sparse-read-as-weeks", "demand.period=day"),
        ("unit-cost-as-holding", "Set network.holding_rate"),
    ],
)
def test_warnings_reach_the_terminal_and_the_report(command, case, warning):
    ran = command("run", *inventory(case), "algorithm.generations=2", *LOCAL)
    assert ran.status == 0 and "Warning: " in ran.err and warning in ran.err
    page = command("report", "default").out.strip()
    assert Path(page).read_text(encoding="utf-8").count(warning) == 2


@pytest.mark.parametrize(
    ("case", "cost"),
    [
        ("stage-total-row", 208.5),
        ("bom-quantity-ignored", 572.8),
        ("route-capacity-ignored", 470),
        ("cost-matrix", 380),
        ("direct-route", 220),
    ],
)
def test_placement_and_distribution(case, cost):
    folder = CASES / "files" / case
    if (folder / "stages.csv").exists():
        problem, first, second, searches = "placement", "stages", "arcs", "placement_ga"
    else:
        problem, first, second, searches = "distribution", "sites", "routes", "grouped_ga,basic_ga"
    files = [f"problem.path={folder / first}.csv", f"problem.arcs_path={folder / second}.csv"]
    table = sweep.run(f"problem={problem}", *files, f"algorithm=exact,{searches}", *LOCAL)
    exact, *searched = table["cost"].to_pylist()
    assert exact == approx(cost, abs=0.05)
    assert all(exact - 1e-6 <= found <= 1.01 * exact for found in searched)


def test_products_can_be_swept():
    table = sweep.run(*inventory("products-added", "demand.product=Bolt,Sofa"), *LOCAL)
    assert table["demand.product"].to_pylist() == ["Bolt", "Sofa"]
    assert table["holding_cost"][0].as_py() != table["holding_cost"][1].as_py()
    assert not any(table["superseded"].to_pylist())


def test_inspect_accounts_for_each_file_and_runs_nothing(command, tmp_path):
    links, sales = command("inspect", *inventory("pivot-grand-total"), "--json").json()["files"]
    assert [column["role"] for column in links["columns"]] == ["supplier", "node", "lead_time"]
    roles = ["period", "quantity", "quantity", "ignored"]
    assert [column["role"] for column in sales["columns"]] == roles
    assert (sales["encoding"], sales["header_row"], sales["periods"]) == ("utf-8", 2, 14)
    assert sales["totals_by_node"] == {"Depot": 0, "Alder": 140, "Birch": 140}
    assert [(each["count"], each["first_row"]) for each in sales["changes"]] == [(1, 17)]
    assert not any(tmp_path.iterdir())


def test_inspect_shows_how_far_it_got(command):
    refused = command("inspect", *inventory("products-added"))
    assert refused.status == 2 and "Sofa" in refused.out


def test_an_unused_column_that_looks_like_a_rule_is_named():
    Path("links.csv").write_text("supplier,node,lead_time,Shelf life,Colour\nS,A,1,9,red")
    notes = schedule_campaign(["network=file", "network.path=links.csv"]).notes
    assert [note for note in notes if note.startswith("Warning")] == [
        "Warning: links.csv: not used, so the result may not respect them: Shelf life."
    ]
