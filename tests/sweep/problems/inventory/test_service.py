"""Planning a user's network, from files to levels."""

import csv
from pathlib import Path

import pytest
from pytest import approx

import sweep
from sweep.config.scheduler import schedule_campaign
from tests.sweep.helpers import LOCAL, write

SERVICE = ["objective=service", "algorithm=gradient", "algorithm.steps=200", *LOCAL]
OWN = ["network=file", "network.path=links.csv", "demand=history", "demand.path=sales.csv"]


def own_files(sales):
    write("links.csv", "supplier,node,lead_time\nPort,Hub,3\nHub,$Łódź$,1\n")
    write("sales.csv", "period,$Łódź$\n" + "".join(f"{n},{v}\n" for n, v in enumerate(sales)))


def test_the_target_holds_on_unseen_stationary_demand():
    table = sweep.run(*SERVICE, "network.nodes=2,12", "policy=out,nout", "objective.fill_rate=0.95")
    assert (table["fill_rate"].to_numpy() >= 0.95).all()
    assert table["holdout_fill_rate"].to_numpy() == approx(0.95, abs=0.003)


@pytest.mark.pictures
def test_the_search_never_sees_the_latest_sales_and_a_miss_is_explained(command):
    sales = [10, 20, 30] * 30 + [29] * 30
    own_files(sales)
    problem = schedule_campaign([*OWN, *SERVICE]).trials[0].build()
    assert set(problem.model.demand[:, 1].flat) == set(sales[:90])
    ended = command("run", *OWN, *SERVICE)
    assert ended.status == 0 and "hold-out misses the target" in ended.err and "+4" in ended.err

    page = Path(command("report", "default").out.strip())
    assert "hold-out misses the target" in page.read_text()
    for name in ("network", "nodes", "stock", "service"):
        assert (page.parent / f"solution_{name}.svg").exists()
    assert "$Łódź$" in (page.parent / "solution_network.svg").read_text()


def test_values_by_node_reach_the_model_and_an_unreachable_target_is_reported(command):
    own_files([20] * 40)
    write("nodes.csv", "Store;Holding Cost;Capacity;Min fill rate\n$Łódź$;2,5;15;90%\n")
    words = [*OWN, *SERVICE, "network.nodes_path=nodes.csv"]
    network = schedule_campaign(words).trials[0].build().network
    assert (network.holding_cost.tolist(), network.min_fill_rate.tolist()) == ([1, 2.5], [0, 0.9])
    assert "unreachable" in command("run", *words).err
    assert sweep.load("default")["target_met"].to_pylist() == [0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("node,capacity\nHubb,1", "row 2: there is no node 'Hubb'. Did you mean 'Hub'"),
        ("node,capacity\nHub,-1", "row 2: Hub's capacity is -1"),
        ("node,preparation\nHub,1", "row 2: Hub's preparation is 1. Give whole periods, fewer"),
        ("node,min_fill_rate\nHub,95", "such as 0.95 or 95%"),
        ("node,capacity\nHub,1\nHub,2", "row 3: this node repeats row 2"),
        ("node,colour\nHub,red", "none of the columns"),
    ],
)
def test_faulty_node_tables(text, message):
    own_files([1, 2])
    with pytest.raises(sweep.InputError, match=message):
        schedule_campaign([*OWN, f"network.nodes_path={write('nodes.csv', text)}"])


def test_lead_times_are_converted_and_rounded_up_under_a_new_id():
    write("sales.csv", "date,A\n2024-01-01,5\n2024-01-08,6\n")
    schedules = []
    for header in ("Lead time (days)", "Lead time"):
        write("links.csv", f"supplier,node,{header}\nPort,A,15\n")
        schedules.append(schedule_campaign(OWN))
    assert [schedule.trials[0].build().network.lead_time[0] for schedule in schedules] == [3, 15]
    assert "from 2.14 to 3" in " ".join(schedules[0].notes)
    assert schedules[0].trials[0].id != schedules[1].trials[0].id


def test_a_warm_up_is_simulated_but_not_counted(command):
    own_files([4] * 5)
    write("links.csv", "supplier,node,lead_time\nPort,$Łódź$,2\n")
    levels = write("levels.csv", "node,level\n$Łódź$,10\n")
    scores = command("simulate", levels, *OWN, "warmup=1", "--json").json()
    assert (scores["holding_cost"], scores["fill_rate"]) == (2, 14 / 16)


def test_real_orders_serve_as_demand(outside_data):
    orders = outside_data / "supplygraph_sales_order.csv"
    _, *products = next(csv.reader(orders.read_text().splitlines()))
    write(
        "links.csv",
        "from,to,lead_time\nPlant,Depot,4\n" + "".join(f"Depot,{p},2\n" for p in products),
    )
    (row,) = sweep.run(*OWN, *SERVICE, f"demand.path={orders}").to_pylist()
    assert (row["horizon"], row["target_met"], len(row["solution"])) == (221, 1, 42)


def test_a_list_of_routes_is_told_all_that_it_lacks(outside_data, command):
    ended = command("run", "network=file", f"network.path={outside_data / 'routes.csv'}")
    assert (
        ended.status == 2
        and "no 'fraction' column" in ended.err
        and "no external source" in ended.err
    )


def behind_a_small_hub(capacities="Hub,2"):
    """The shop's ceiling is 30. Half of its orders go to a hub that can hardly fill any."""
    links = "Port,Hub,1,2\nHub,Shop,0.5,2\nPort,Shop,0.5,2\n"
    write("links.csv", f"supplier,node,fraction,lead_time\n{links}")
    write("nodes.csv", f"node,capacity\n{capacities}\n")
    write("sales.csv", "period,Shop\n" + "".join(f"{n},10\n" for n in range(200)))
    return [*OWN, *LOCAL, "network.nodes_path=nodes.csv", "scenarios=1", "holdout=0"]


def test_a_target_beyond_the_papers_ceiling_is_met():
    words = [*behind_a_small_hub(), "objective=service", "algorithm.evaluations=2000"]
    table = sweep.run(*words, "algorithm=cmaes,cga,gradient,monte_carlo,full_search")
    assert table["target_met"].to_pylist() == [1] * 5
    assert max(table["holding_cost"].to_pylist()) < 80
    assert min(table["fitness"].to_pylist()) > 0


def test_only_a_changed_result_changes_an_id():
    def trial(*words):
        return schedule_campaign([*behind_a_small_hub(), *words]).trials[0]

    # These ids are those of release 0.1.0, which did not fit again on the whole history.
    weighted, modest = trial(), trial("objective=service", "objective.fill_rate=0.7")
    assert weighted.id == "c6701493d514f03c" and modest.id != "3c864e92cb2afb55"
    assert weighted.build().upper.tolist() == modest.build().upper.tolist() == [2, 30]
    assert trial("objective=service").id != "f7e03312ff3fbdec"


def test_unreachable_is_said_only_once_real_capacities_bind():
    words = [*behind_a_small_hub("Hub,2\nShop,35"), *SERVICE]
    assert schedule_campaign(words).trials[0].build().upper.tolist() == [2, 35]
    assert "is unreachable" in sweep.run(*words)["notes"][0][0].as_py()
    # Now the shop competes with the hub's own customers, and less for one is more for the other.
    write("sales.csv", "period,Shop,Hub\n1,10,5\n2,10,5\n3,10,5\n4,10,5\n")
    assert "seems unreachable" in sweep.run(*words, "name=shared")["notes"][0][0].as_py()
