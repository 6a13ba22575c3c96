"""Quantities on arcs, and the capacities of routes, against independent solutions."""

import itertools
import json
import math
from statistics import NormalDist

import networkx as nx
import numpy as np
import pytest
from pytest import approx

import sweep
from sweep.config.scheduler import schedule_campaign
from tests.sweep.helpers import LOCAL, write

DISTRIBUTION = ["problem=distribution", "problem.path=sites.csv", "problem.arcs_path=routes.csv"]
PLACEMENT = ["problem=placement", "problem.path=stages.csv", "problem.arcs_path=arcs.csv"]


def table(name, header, rows):
    write(name, "\n".join([header, *(",".join(map(str, row)) for row in rows)]))


def random_system(rng):
    """Writes its tables, and gives it as a graph in which each site's capacity is an edge."""
    capacity = {site: int(rng.integers(40, 90)) for site in ("M1", "M2", "D1", "D2", "D3")}
    demand = {site: int(rng.integers(10, 25)) for site in ("C1", "C2", "C3", "C4")}
    pairs = [*itertools.product(("M1", "M2"), ("D1", "D2", "D3")), ("M1", "C1"), ("M2", "C3")]
    pairs += itertools.product(("D1", "D2", "D3"), demand)
    routes = [
        (*pair, int(rng.integers(1, 20)), int(rng.integers(9, 30)) if rng.random() < 0.7 else "")
        for pair in pairs
    ]
    sites = [(site, capacity.get(site, ""), demand.get(site, "")) for site in capacity | demand]
    table("sites.csv", "site,capacity,demand", sites)
    table("routes.csv", "from,to,cost,Max flow", routes)
    graph = nx.DiGraph([("all", "M1"), ("all", "M2")])
    graph.add_nodes_from((site, {"demand": wanted}) for site, wanted in demand.items())
    graph.nodes["all"]["demand"] = -sum(demand.values())
    graph.add_edges_from(
        (site, f"{site} out", {"capacity": most}) for site, most in capacity.items()
    )
    for sender, receiver, cost, most in routes:
        graph.add_edge(f"{sender} out", receiver, weight=cost, capacity=most or math.inf)
    return graph


@pytest.mark.parametrize("seed", range(6))
def test_distribution_agrees_with_the_network_simplex(seed):
    graph = random_system(np.random.default_rng(seed))
    optimum = nx.min_cost_flow_cost(graph)
    rows = sweep.run(*DISTRIBUTION, "algorithm=exact,grouped_ga,basic_ga", *LOCAL).to_pylist()
    assert rows[0]["cost"] == approx(optimum)
    for row in rows:
        flows = json.loads(row["tables"])["flows"]
        carried = zip(flows["from"], flows["to"], flows["quantity"], strict=True)
        cost, received = 0, dict.fromkeys(graph, 0)
        for sender, receiver, quantity in carried:
            route = graph.edges[f"{sender} out", receiver]
            assert quantity <= route["capacity"] + 1e-6
            cost, received[receiver] = (
                cost + quantity * route["weight"],
                received[receiver] + quantity,
            )
        assert cost == approx(row["cost"]) and optimum - 1e-6 <= cost <= 1.05 * optimum
        assert all(
            received[c] == approx(graph.nodes[c]["demand"]) for c in ("C1", "C2", "C3", "C4")
        )


@pytest.mark.parametrize(
    ("routes", "message"),
    [
        ("from,to,cost,capacity\nM,D,1,\nD,C,1,5", "the routes to C can carry 5"),
        ("from,to,cost,capacity\nM,D,1,5\nD,C,1,", "the routes cannot carry the demand"),
        ("from,to,cost,capacity\nM,D,1,0\nD,C,1,", "too little capacity"),
        ("from,to,cost,cap,limit\nM,D,1,20,20\nD,C,1,20,20", r"\A.*could each be the capacity.*\Z"),
        (",D,C,Z\nM,1,,\nD,,1,2", "'Z' is no site"),
    ],
)
def test_routes_that_cannot_work(routes, message):
    write("sites.csv", "site,capacity,demand\nM,20,\nD,20,\nC,,10")
    write("routes.csv", routes)
    with pytest.raises(sweep.InputError, match=message):
        schedule_campaign(DISTRIBUTION)


def test_a_matrix_either_way_round_is_the_same_trial_as_a_list():
    write("sites.csv", "site,capacity,demand\nM,20,\nD,20,\nC,,10")
    ids = set()
    for routes in ("from,to,cost\nM,D,1\nD,C,2", "From/To,D,C\nM,1,-\nD,0,2", ",M,D\nD,1,\nC,,2"):
        write("routes.csv", routes)
        ids.add(schedule_campaign(DISTRIBUTION).trials[0].id)
    assert len(ids) == 1


@pytest.mark.parametrize("seed", range(4))
def test_placement_with_quantities_agrees_with_enumeration(seed):
    rng = np.random.default_rng(seed)
    costs, times = rng.integers(1, 30, 5).tolist(), rng.integers(1, 4, 5).tolist()
    arcs = {arc: int(rng.integers(1, 5)) for arc in [(0, 2), (1, 2), (1, 3), (2, 3), (2, 4)]}
    stds = {3: 4.0, 4: 7.0}
    table(
        "stages.csv",
        "stage,cost,time,demand_std",
        [(f"s{n}", costs[n], times[n], stds.get(n, "")) for n in range(5)],
    )
    table(
        "arcs.csv", "from,to,Qty per", [(f"s{a}", f"s{b}", units) for (a, b), units in arcs.items()]
    )

    # The total requirements matrix of a bill of materials.
    direct = np.zeros((5, 5))
    direct[tuple(zip(*arcs, strict=True))] = list(arcs.values())
    needs = np.linalg.inv(np.eye(5) - direct)
    spread = NormalDist().inv_cdf(0.95) * np.hypot(needs[:, 3] * stds[3], needs[:, 4] * stds[4])
    weights, least = 0.35 * (costs @ needs) * spread, math.inf
    for promised in itertools.product(range(4), range(4), range(7), [0], [0]):
        inbound = [max((promised[a] for a, b in arcs if b == n), default=0) for n in range(5)]
        covered = np.add(inbound, times) - promised
        if (covered >= 0).all():
            least = min(least, weights @ np.sqrt(covered))
    found = sweep.run(*PLACEMENT, "algorithm=exact,placement_ga", *LOCAL)["cost"].to_pylist()
    assert found == approx([least, least])


def test_xml_that_a_spreadsheet_saved_as_ragged_csv():
    write("stages.csv", "stage,cost,time,demand_std\nWheel,10,9,\nCart,20,2,5")
    write("arcs.csv", "from,to\nWheel,Cart")
    attributes = ("stageCost", "stageCost/#agg", "stageName", "stageTime", "stDevDemand")
    header = ",".join(
        ["/@id,/arcs/arc/@from,/arcs/arc/@to", *(f"/stages/stage/@{a}" for a in attributes)]
    )
    write("01.csv", f"/chain\n{header}\n1,Wheel,Cart\n1,,,10,10,Wheel,9\n1,,,20,20,Cart,2,5\n")
    ragged = schedule_campaign(["problem=placement", "problem.path=01.csv"])
    assert ragged.trials[0].id == schedule_campaign(PLACEMENT).trials[0].id


def test_headers_in_other_words_give_the_same_trials():
    write("sites.csv", "site,capacity,demand\nM,20,\nD,20,\nC,,10")
    write("stages.csv", "stage,cost,time,demand_std\nWheel,1,2,\nCart,5,1,3")
    ids = set()
    for routes, arcs in [
        ("from,to,cost,capacity\nM,D,1,\nD,C,1,15", "supplier,node,quantity"),
        (
            "Ship From,Ship To,Freight Rate,Max Lane Capacity\nM,D,1,No limit\nD,C,1,15",
            "Component,Parent Item,Qty per Parent",
        ),
    ]:
        write("routes.csv", routes)
        write("arcs.csv", f"{arcs}\nWheel,Cart,4")
        ids |= {schedule_campaign(problem).trials[0].id for problem in (DISTRIBUTION, PLACEMENT)}
    assert len(ids) == 2


@pytest.mark.parametrize(
    "stages",
    [
        "stage,cost,time,demand_std\nW,1,2 weeks,\nC,5,7 days,3",
        "stage,cost,time,unit,demand_std\nW,1,2,weeks,\nC,5,7,days,3",
        f"stage,cost,Lead time (days),Demand std (per week)\nW,1,14,\nC,5,7,{3 * 7**0.5}",
        "stage,cost,Lead time (weeks),Demand std (per day)\nW,1,2,\nC,5,1,3",
        "stage,cost,time,UoM,demand_std\nW,1,14,m,\nC,5,7,EA,3",
        "stage,cost,time,demand_std,Service level (%)\nW,1,14,,\nC,5,7,3,95",
    ],
)
def test_stages_in_any_unit_of_time_need_the_same_stock(stages):
    write("stages.csv", stages)
    write("arcs.csv", "Parent,Component\nC,W")
    cost = sweep.run(*PLACEMENT, "algorithm=exact", *LOCAL)["cost"][0].as_py()
    write("stages.csv", "stage,cost,time,demand_std\nW,1,14,\nC,5,7,3")
    write("arcs.csv", "supplier,node\nW,C")
    assert cost == approx(sweep.run(*PLACEMENT, "algorithm=exact", *LOCAL)["cost"][0].as_py())


def test_a_distance_is_the_cost_only_where_nothing_else_could_be():
    write("sites.csv", "site,capacity,demand\nM,20,\nD,20,\nC,,10")
    write("routes.csv", "from,to,Distance,Shipping Cost per Unit\nM,D,100,1\nD,C,200,2")
    with pytest.raises(sweep.InputError, match="could each be the cost"):
        schedule_campaign(DISTRIBUTION)
    write("routes.csv", "from,to,Distance,Cost per km,Capacity (pallets)\nM,D,1,1,\nD,C,2,2,15")
    warnings = [
        note for note in schedule_campaign(DISTRIBUTION).notes if note.startswith("Warning")
    ]
    assert "Cost per km" in warnings[0] and "'Capacity (pallets)' is not converted" in warnings[1]
