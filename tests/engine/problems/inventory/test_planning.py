import numpy as np
import pytest
from pytest import approx

from engine.problems.inventory.extensions import Conditions
from engine.problems.inventory.network import Link, Network
from engine.problems.inventory.objective import Service
from engine.problems.inventory.planning.forecast import forecast
from engine.problems.inventory.planning.methods import METHODS
from engine.problems.inventory.planning.plan import make_plan
from engine.problems.inventory.planning.replay import Product
from engine.problems.inventory.simulator import simulate

NETWORK = Network.from_links(
    [Link("S", "Hub", 1, 2), Link("Hub", "A", 1, 1), Link("Hub", "B", 1, 1)]
)
WEEK = np.array([5, 5, 5, 5, 5, 30, 60])


def product(demand, season=7):
    return Product(
        NETWORK, np.column_stack([np.zeros(len(demand)), demand]), "out", Conditions(), season
    )


@pytest.mark.parametrize("changed_from", [90, 91, 93, 104, 105, 119])
def test_a_changed_future_leaves_the_earlier_levels_alone(changed_from):
    """The factors are fitted at 90, 93, 96 and so on, where a look ahead would show."""
    demand = np.random.default_rng(0).poisson(20, (120, 2)).astype(float)
    other = demand.copy()
    other[changed_from:] = other[changed_from:] * 3.5
    before, after = (
        each.levels(make_plan(each, Service(), 90).levels) for each in map(product, (demand, other))
    )
    assert (before[: changed_from + 1] == after[: changed_from + 1]).all()
    assert (before[changed_from + 1] != after[changed_from + 1]).any()


@pytest.mark.parametrize(
    ("means", "method", "next_two"),
    [
        (np.full(210, 400), "level", 800),
        (50 + 20 * np.arange(210), "trend", 2 * 50 + 20 * 421),
        (np.tile(WEEK, 30)[:208] * 10, "season", 900),
    ],
)
def test_the_method_suits_the_demand(means, method, next_two):
    demand = np.random.default_rng(0).poisson(means)[:, None].astype(float)
    found = forecast(demand, np.array([2.0]), 7)
    assert method in METHODS[found.method[-1, 0]] or means.std() == 0
    assert found.total[-1, 0] == approx(next_two, rel=0.06)


def test_rare_demand_is_not_taken_for_a_closure_but_silence_after_steady_demand_is():
    rare = np.where(np.arange(200) % 10 == 0, 30.0, 0)
    closed = np.where(np.arange(200) < 185, 30.0, 0)
    totals = forecast(np.column_stack([rare, closed]), np.ones(2), 1).total[-1]
    assert totals == approx([3, 0], abs=1)


WEEKS = np.arange(156)


@pytest.mark.parametrize(
    ("means", "most_weeks_of_stock"),
    [
        (120 + 0 * WEEKS, 0.4),
        (30 + 0.9 * WEEKS, 0.4),
        (80 + 56 * np.sin(2 * np.pi * WEEKS / 52), 1.2),
        (45 * (WEEKS >= 100), 0.6),
    ],
    ids=["steady", "growing", "seasonal", "launched"],
)
def test_the_target_holds_out_of_sample(means, most_weeks_of_stock):
    rng, totals = np.random.default_rng(0), np.zeros(3)
    for _ in range(30):
        each = product(rng.poisson(means[:, None] * rng.gamma(40, 1 / 40, (156, 2))) * 1.0, 52)
        model = each.model(make_plan(each, Service(fill_rate=0.95), 117).levels, 117, 156)
        stock, lost = simulate(model, np.zeros((1, 3)), False)
        totals += stock.sum(), lost.sum(), model.demanded.sum()
    weeks, unmet = totals[:2] / totals[2]
    assert 0.015 < unmet < 0.056 and weeks < most_weeks_of_stock


def test_what_sells_each_summer_is_stocked_in_time_and_a_single_gap_is_not_expected_again():
    rng = np.random.default_rng(0)
    summer = product(rng.poisson(40, (156, 2)) * (WEEKS % 52 // 13 == 2)[:, None] * 1.0, 52)
    levels = make_plan(summer, Service(fill_rate=0.95), 117).levels
    model = summer.model(levels, 117, 156)
    assert simulate(model, np.zeros((1, 3)), False)[1].sum() < 0.08 * model.demanded.sum()
    assert not summer.levels(levels)[[120, 150]].any()

    gap = rng.poisson(30, 156) * ((WEEKS < 90) | (WEEKS > 105))
    assert forecast(gap[:, None] * 1.0, np.ones(1), 52).total[130:].min() > 15


@pytest.mark.parametrize(("orders", "is_provided_for"), [([90], False), ([60, 90], True)])
def test_a_vast_order_counts_only_if_it_has_come_before(orders, is_provided_for):
    demand = np.random.default_rng(0).poisson(20, (120, 2)).astype(float)
    demand[orders, 0] = 5000
    level = make_plan(product(demand, 52), Service(fill_rate=0.95), 100).final_levels[1]
    assert level > 500 if is_provided_for else 40 < level < 60


@pytest.mark.parametrize(("share_selling", "mean_size"), [(0.1, 1), (0.25, 1.2), (0.2, 20)])
def test_the_target_holds_for_intermittent_demand(share_selling, mean_size):
    rng, totals = np.random.default_rng(0), np.zeros(2)
    for _ in range(100):
        sizes = rng.geometric(1 / mean_size, (156, 2))
        each = product(sizes * (rng.random((156, 2)) < share_selling) * 1.0, 52)
        model = each.model(make_plan(each, Service(fill_rate=0.95), 117).levels, 117, 156)
        totals += simulate(model, np.zeros((1, 3)), False)[1].sum(), model.demanded.sum()
    assert 0.02 < totals[0] / totals[1] < 0.065
