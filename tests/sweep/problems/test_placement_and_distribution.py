"""Placement and distribution, from users' files, through the layers that inventory uses."""

import csv
from pathlib import Path

import pytest
from pytest import approx

import sweep
from sweep.config.scheduler import schedule_campaign
from tests.paths import CASES
from tests.sweep.helpers import LOCAL, write

OPTIMA = CASES / "placement-optima.csv"
STAGES = "stage,cost,time,capacity,demand_std\nPart,1,3.2,,\nShop,3,5,,10\n"
ARCS = "from,to\nPart,Shop\n"
SITES = "site,capacity,demand\nM,20,\nD1,6,\nD2,9,\nC,,10\n"
ROUTES = "from,to,cost\nM,D1,2\nM,D2,3\nD1,C,1\nD2,C,5\n"


def files(problem, first, arcs):
    paths = [
        f"problem.path={write('first.csv', first)}",
        f"problem.arcs_path={write('arcs.csv', arcs)}",
    ]
    return [f"problem={problem}", *paths]


def test_tables_and_xml_are_the_same_chain():
    xml = """<?xml version="1.0" encoding="utf-8"?><chain company="1"><stages>
        <stage stageName="Shop" stageCost="3" stageTime="5" stDevDemand="10"/>
        <stage stageName="Part" stageCost="1" stageTime="3.2" stDevStageTime="2"/>
        </stages><arcs><arc from="Part" to="Shop"/></arcs></chain>"""
    from_xml = schedule_campaign(
        ["problem=placement", f"problem.path={write('a.xml', xml)}", "algorithm=exact"]
    )
    (row,) = sweep.run(*files("placement", STAGES, ARCS), "algorithm=exact", *LOCAL).to_pylist()
    assert row["trial"] == from_xml.trials[0].id and "random time" in from_xml.notes[0]
    # Stock at both stages costs 1·√4 + 4·√5, and at the shop alone 4·√9.
    assert (row["cost"], row["gap"]) == approx((0.35 * 16.448536 * (2 + 4 * 5**0.5), 0))


@pytest.mark.parametrize(
    ("problem", "first", "arcs", "message"),
    [
        ("placement", STAGES, ARCS + "Shop,Part\n", "Part → Shop → Part is a cycle"),
        (
            "placement",
            STAGES,
            "from,to\nPrat,Shop\n",
            "row 2: there is no stage 'Prat'. Did you mean 'Part'",
        ),
        (
            "placement",
            STAGES.replace("5,,", "5,2,"),
            ARCS,
            "Shop must serve within 0, but with its capacity of 2",
        ),
        ("placement", STAGES.replace("3.2", ""), ARCS, "row 2: Part's time is missing"),
        ("placement", STAGES.replace("3.2", "1e9"), ARCS, "the limit"),
        ("placement", '<!DOCTYPE a [<!ENTITY b "c">]><a/>', ARCS, "declares an entity"),
        ("placement", "<a>" * 99, ARCS, "nests over"),
        (
            "distribution",
            SITES.replace("D2,9", "D2,3"),
            ROUTES,
            "the distributors can handle 9, and the demand is 10",
        ),
        (
            "distribution",
            SITES,
            ROUTES.replace("D2,C,5\n", ""),
            "too little capacity along the given routes",
        ),
        ("distribution", SITES, ROUTES + "D1,D2,1\n", "row 6: D1 → D2 is neither"),
        ("distribution", SITES + "E,,1\n", ROUTES, "no route reaches E"),
        ("distribution", SITES + "E,1,1\n", ROUTES, "row 6: E needs either"),
    ],
    ids=lambda text: text[-12:],
)
def test_faults_are_named(problem, first, arcs, message):
    with pytest.raises(sweep.InputError, match=message):
        schedule_campaign(files(problem, first, arcs))


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("algorithm=exact", "no exact solver"),
        ("algorithm=placement_ga", "for problem=placement"),
        ("problem=placement algorithm=gradient", "no gradient"),
        ("problem=placement network.nodes=3", "add problem=inventory"),
        ("problem=placement problem.chain=3", "Add problem.path"),
        ("problem=distribution problem.slack=0.9", "too little capacity"),
    ],
)
def test_what_does_not_go_together(words, message):
    with pytest.raises(sweep.InputError, match=message):
        schedule_campaign(words.split())


def test_a_distribution_of_ones_own_gives_its_flows(command):
    assert command("run", *files("distribution", SITES, ROUTES), *LOCAL).status == 0
    assert sweep.load("default")["cost"][0].as_py() == approx(50, rel=1e-3)
    flows = list(csv.DictReader(Path("sweeps/default/flows.csv").read_text().splitlines()))
    assert (flows[0]["to"], float(flows[0]["quantity"])) == ("D1", approx(6, rel=1e-3))


@pytest.mark.slow
def test_all_problems_share_one_grid_and_one_report(command):
    words = ["problem=inventory,placement,distribution", "islands.count=1,2", "replicates=2"]
    table = sweep.run(*words, "algorithm.generations=20", "problem.stages=8", *LOCAL)
    assert table["algorithm"].unique().to_pylist() == ["cga", "placement_ga", "grouped_ga"]
    assert table["gap"].null_count == 4 and set(table["status"].to_pylist()) == {"finished"}
    assert command("report", "default").status == 0


@pytest.mark.slow
def test_the_known_optima_of_real_chains(outside_data):
    optima = {
        int(row["chain"]): float(row["optimum"])
        for row in csv.DictReader(OPTIMA.read_text().split())
    }
    words = [
        "problem=placement",
        f"problem.path={outside_data / 'willems-2008'}",
        "algorithm=exact",
    ]
    table = sweep.run(*words, f"problem.chain={','.join(map(str, optima))}", *LOCAL)
    assert table["cost"].to_pylist() == approx(list(optima.values()), abs=0.01)
    assert set(table["gap"].to_pylist()) == {0}


@pytest.mark.slow
def test_the_workbook_holds_the_same_chains(outside_data):
    folder = outside_data / "willems-2008"
    words = ["problem=placement", "algorithm=exact", "problem.chain=1,4,10", *LOCAL]
    book, xml = (
        sweep.run(*words, f"problem.path={path}") for path in (*folder.glob("*.xlsx"), folder)
    )
    assert book["cost"].to_pylist() == approx(xml["cost"].to_pylist())
    with pytest.raises(sweep.InputError, match=r"01_LL':\s+add 'problem\.chain=1'"):
        sweep.run("problem=placement", f"problem.path={next(folder.glob('*.xlsx'))}")
