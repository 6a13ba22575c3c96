"""Every small table finds its product and its nodes by the same rules, and asks when in doubt."""

import shutil

import numpy as np
import pytest
from pytest import approx

import sweep
from sweep.config.request import read_request
from sweep.config.scheduler import schedule_campaign
from sweep.planning.campaign import DEFAULTS, schedule_products
from sweep.problems.names import skeleton
from tests.paths import CASES
from tests.sweep.helpers import write
from tests.sweep.remedies import follow_remedies, offered

FILES = ["network.path=links.csv", "demand.path=sales.csv"]
RUN = ["network=file", "demand=history", "holdout=0", *FILES]
NODES = "network.nodes_path=nodes.csv"
ONE_LINK = "supplier,node,lead_time\nMill,Yard,1\n"


def enter(case, **tables):
    shutil.copytree(CASES / "files" / case, ".", dirs_exist_ok=True)
    for name, text in tables.items():
        write(f"{name}.csv", text)


def planned(*words):
    """Each product's case, and the notes."""
    schedule = schedule_products(read_request([*FILES, *words], DEFAULTS))
    return {trial.cell.label: trial.cell.task.case for trial in schedule.trials}, schedule.notes


def lead_times(*words):
    return [case.product.network.lead_time.item() for case in planned(*words)[0].values()]


def minimums(*words):
    return [case.product.network.rules.min_order.item() for case in planned(*words)[0].values()]


def searched(*words):
    return schedule_campaign(list(words)).trials[0].build()


def first_answer(command, *words):
    message, _ = follow_remedies(command, "inspect", *words)
    return offered(message)[0][1:]


@pytest.mark.parametrize("header", ["Item No", "SKU code", "Artikelnummer", "Part description"])
def test_a_product_has_its_own_rows_under_any_usual_header(header):
    links = f"{header},supplier,node,lead_time\nPeg,Mill,Yard,2\nRope,Mill,Yard,8\n"
    enter("product-header-in-links", links=links, nodes=f"node,{header},MOQ\nYard,Rope,2000\n")
    assert lead_times() == [2, 8]
    assert minimums("network.path=one.csv", NODES) == [0, 2000]


def test_a_search_takes_its_own_products_rows(command):
    enter("product-header-in-links")
    schedule = schedule_campaign([*RUN, NODES, "demand.product=Peg,Rope"])
    networks = [trial.build().network for trial in schedule.trials]
    assert [(n.lead_time.item(), n.rules.min_order.item()) for n in networks] == [(2, 0), (8, 2000)]
    assert "demand.product=Peg" in first_answer(command, *RUN)


def test_a_column_that_is_named_for_the_sales_counts_everywhere():
    enter(
        "product-header-in-links",
        sales="Week,Towar,Sklep,Qty\n1,Peg,Yard,1\n1,Rope,Yard,2\n2,Peg,Yard,1\n2,Rope,Yard,2\n",
        links="Towar,from,Sklep,lead_time\nPeg,Mill,Yard,2\nRope,Mill,Yard,8\n",
        own="Sklep,Towar,level\nYard,Peg,5\nYard,Rope,7\n",
    )
    named = ["demand.product_column=Towar", "demand.node_column=Sklep"]
    cases, _ = planned(*named, "levels.path=own.csv")
    assert [case.own_levels.item() for case in cases.values()] == [5, 7]
    assert lead_times(*named) == [2, 8]
    assert searched(*RUN, *named, "demand.product=Rope").network.lead_time == [8]


@pytest.mark.parametrize(
    ("nodes", "least"),
    [
        ("node,Towar,MOQ\nYard,Rope,9\n", [0, 9]),
        ("No,node,Towar,MOQ\n1,Yard,Peg,4\n2,Yard,Rope,9\n", [4, 9]),
    ],
)
def test_an_unknown_column_of_products_is_a_question(command, nodes, least):
    enter("product-header-in-links", links=ONE_LINK, nodes=nodes)
    asked = command("inspect", *FILES, NODES)
    assert minimums(*offered(asked.err)[0][1:]) == least
    assert "network.product_column=Towar" in first_answer(command, *FILES, NODES)


def test_repeated_rows_are_a_question_though_their_products_are_not_wanted(command):
    enter("product-header-in-links", links=ONE_LINK)
    write("own.csv", "node,Towar,level\nYard,Nail,4\nYard,Tack,9\n")
    assert "levels.product_column=Towar" in first_answer(command, *FILES, "levels.path=own.csv")


@pytest.mark.parametrize(
    ("nodes", "least"),
    [
        ("Item No,Item name,node,MOQ\nX1,Rope,Yard,9\n", [0, 9]),
        ("Item,node,MOQ\n1,Yard,9\n", [9, 9]),
        ("Site No,Site name,MOQ\n1,yard.,9\n", [9, 9]),
        ("Item,node,MOQ\nrope.,Yard,9\n", [0, 9]),
        ("SKU,Name,MOQ\nRope,Hemp rope,9\n", [0, 9]),
        ("product,node,MOQ\n,Yard,4\nRope,YARD,9\n", [4, 9]),
    ],
)
def test_contents_tell_which_column_is_the_key(nodes, least):
    enter("product-header-in-links", links=ONE_LINK, nodes=nodes)
    assert minimums(NODES) == least


def test_a_general_row_is_not_overruled_by_a_later_one():
    nodes = "product,node,MOQ\n,Yard,4\n,Yard,5\nPeg,Yard,\nRope,Yard,\n"
    enter("product-header-in-links", links=ONE_LINK, nodes=nodes)
    with pytest.raises(sweep.InputError, match="row 3: this node repeats row 2"):
        planned(NODES)


def test_a_single_site_takes_lead_times_from_a_list_of_items():
    enter("lead-times-by-product")
    assert lead_times("network.nodes_path=items.csv") == [2, 8]


def test_a_lead_time_in_seconds():
    enter("lead-time-in-seconds")
    assert lead_times() == [1, 1]


def test_a_catalogue_has_one_note_of_each_kind():
    rows = "".join(f"P{n},Mill {n},Yard,{8 + n},{15 + n}\n" for n in range(5))
    write("links.csv", f"item,from,to,Lead time (days),Review period (days)\n{rows}")
    days = ("2024-01-01", "2024-01-08", "2024-01-15")
    write("sales.csv", "date,item,qty\n" + "".join(f"{d},P{n},3\n" for d in days for n in range(5)))
    notes = planned()[1]
    lead, review = (note for note in notes if "rounded" in note)
    assert "from 1.14 to 2). That is for P0, one of 5 products" in lead and "Review" in review
    (sources,) = (note for note in notes if "sources" in note)
    assert sources.endswith("Mill 0, Mill 1, Mill 2, Mill 3, Mill 4.")


def test_defaults_are_counted():
    write("links.csv", "from,to,lead\nS,A,1\nA,B,1\nA,C,1\n")
    write("nodes.csv", "node,holding_cost\nA,3\nB,\n")
    notes = " ".join(schedule_campaign(["network=file", FILES[0], NODES]).notes)
    assert "1 node has no row, so the defaults hold: C." in notes
    assert "1 blank (first in row 3): a holding cost of 1" in notes


@pytest.mark.parametrize(
    ("node", "supplier"), [("St. Malo", "st malo"), ("Łódź", "Lodz"), ("007", "7"), ("1", "1.0")]
)
def test_a_supplier_that_is_almost_a_node_is_a_question(command, node, supplier):
    write("links.csv", f"from,to,lead\nMill,{node},1\n{supplier},Shop,1\n")
    _, ended = follow_remedies(command, "inspect", "network=file", FILES[0], "--json")
    assert [end.json()["files"][0]["sources"] for end in ended] == [["Mill"], ["Mill", supplier]]


def test_similar_nodes_stay_apart():
    write("links.csv", "from,to,lead\nMill,A-1,1\nA-1,A1,1\n")
    write("nodes.csv", "node,holding_cost\nA1,3\nA-1,2\n")
    assert searched("network=file", FILES[0], NODES).network.holding_cost.tolist() == [2, 3]
    assert len(set(map(skeleton, ["1-11", "11-1", "111", "1.1", "10", "1", "कल", "काल"]))) == 8


@pytest.mark.parametrize(
    ("links", "answer"),
    [
        ("No,Skad,to,lead\n1,S,A,3\n2,A,B,4\n", "network.supplier_column=Skad"),
        ("#,from,to,Czas\n1,S,A,3\n2,A,B,4\n", "network.lead_time_column=Czas"),
        ("Node,from,to,lead\n1,S,A,3\n2,A,B,4\n", "network.node_column=to"),
        ("from,Store No,Store name,lead\nS,4,A,3\nA,7,B,4\n", "network.node_column=Store name"),
        ("from,to,lead,MOQ,Min qty\nS,A,3,5,6\n", "network.ignore_columns=Min qty"),
    ],
)
def test_a_column_in_doubt_is_a_question(command, links, answer):
    write("links.csv", links)
    assert answer in first_answer(command, "network=file", FILES[0]).pop().replace("'", "")


def solved(problem, first, second):
    words = [f"problem={problem}", f"problem.path={first}.csv", f"problem.arcs_path={second}.csv"]
    return schedule_campaign([*words, "algorithm=exact"]).trials[0]


def test_a_bill_of_materials_by_step_and_names_spelt_differently():
    enter("bill-of-material-by-step", arcs="from,to,qty\nWheel.,Cart,4\nAxlé,cart,2\n")
    write("exact.csv", "from,to,qty\nWheel,Cart,4\nAxle,Cart,2\n")
    assert len({solved("placement", "stages", arcs).id for arcs in ("bom", "arcs", "exact")}) == 1
    write("bom.csv", "Step,Part,Qty\nBuild,Cart,1\nBuild,Wheel,4\n")
    with pytest.raises(sweep.InputError, match="columns from, to and perhaps quantity"):
        solved("placement", "stages", "bom")


def test_stages_without_arcs(command):
    enter("ragged-stage-table")
    refused = command("inspect", "problem=placement", "problem.path=stages.csv", "--json")
    assert refused.json()["files"][0]["header_row"] == 1 and "arcs are missing" in refused.err


@pytest.mark.parametrize(
    "costs",
    [
        None,
        "No,From,Upland.,Coast.\n1,Upland,1,4\n2,Coast,4,2\n",
        "from,to,cost\nUpland,Upland,1\nUpland,Coast,4\nCoast,Coast,2\n",
    ],
)
def test_regions_that_both_make_and_buy(costs):
    enter("matrix-same-names-both-sides", **({"costs": costs} if costs else {}))
    system = solved("distribution", "sites", "costs").build().system
    assert np.nansum(system.cheapest().outbound * system.data.outbound) == approx(230)


def test_links_that_carry_different_parts_are_one_network():
    links = "Material,from,to,share,lead\nHemp,Mill,Yard,0.5,1\nTar,Forge,Yard,0.5,2\n"
    enter("product-header-in-links", links=links)
    assert searched(*RUN, "demand.product=Rope").network.lead_time.tolist() == [1, 2]


def test_a_row_of_units_counts_in_each_table():
    links = "from,to,Lead time\n,,seconds\nMill,Yard,1209600\n"
    enter("lead-times-by-product", links=links, nodes="Item,Lead time\n,days\nRope,21\n")
    assert lead_times(NODES) == [2, 3]
    enter("bill-of-material-by-step", arcs="from,to,qty\n,,pcs\nWheel,Cart,4\nAxle,Cart,2\n")
    write(
        "timed.csv", "stage,cost,time,demand_std\n,EUR,days,pcs\nCart,20,3,5\nWheel,4,8\nAxle,3,6"
    )
    assert solved("placement", "timed", "arcs").id == solved("placement", "stages", "bom").id
    sites = "site,capacity,demand\n,pcs,pcs\nUpland,100,30\nCoast,20,60\n"
    enter("matrix-same-names-both-sides", units=sites)
    write("euros.csv", "From,Upland,Coast\n,EUR,EUR\nUpland,1,4\nCoast,4,2\n")
    assert (
        solved("distribution", "units", "euros").id == solved("distribution", "sites", "costs").id
    )


def test_sites_go_by_the_names_that_the_routes_use():
    numbered = "Site No,Site name,capacity,demand\n1,Upland,100,30\n2,Coast,20,60\n"
    enter("matrix-same-names-both-sides", numbered=numbered)
    assert (
        solved("distribution", "numbered", "costs").id
        == solved("distribution", "sites", "costs").id
    )


def test_a_product_may_be_spelt_in_two_ways_above_a_total():
    links = "SKU,from,to,lead,MOQ\n,,,-,-\nROPE.,Mill,Hub,3,\nRope,Hub,Yard,1,5\nTotal,,,4,5\n"
    enter("product-header-in-links", links=links)
    cases, notes = planned()
    assert sorted(cases["Rope"].product.network.lead_time) == [1, 3]
    assert "'ROPE.' is read as 'Rope'" in str(notes) and "1 blank (first in row 3)" in str(notes)


@pytest.mark.parametrize(
    "sales",
    [
        "Week,Store,Qty\n1,St Malo,5\n1,7,2\n2,St Malo,5\n2,7,2\n",
        "Week,St Malo,007\n1,5,2\n2,5,2\n",
    ],
)
def test_sales_may_spell_a_node_differently(command, sales):
    write("links.csv", "from,to,lead\nMill,St. Malo,1\nMill,007,1\n")
    write("sales.csv", sales)
    read = command("inspect", *RUN, "--json").json()["files"][-1]
    assert read["totals_by_node"] == {"St. Malo": 10, "007": 4}
    assert "'St Malo' is read as 'St. Malo'" in str(read["remarks"])


def test_the_row_of_a_product_that_is_not_wanted_is_a_question_too(command):
    enter("unknown-product-header")
    assert minimums(*first_answer(command, *FILES, NODES, "demand.product=Peg")) == [0]
