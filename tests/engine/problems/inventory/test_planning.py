import math

import numpy as np
import pytest
from pytest import approx

from engine.problems.inventory.extensions import Conditions, MovingLevels
from engine.problems.inventory.network import Link, Network
from engine.problems.inventory.objective import Service
from engine.problems.inventory.planning.forecast import forecast
from engine.problems.inventory.planning.methods import METHODS
from engine.problems.inventory.planning.plan import baseline_levels, make_plan
from engine.problems.inventory.planning.replay import Product
from engine.problems.inventory.simulator import closing_stock, simulate
from tests.engine.problems.inventory import reference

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


def plain_formula(demand, z):
    """The levels of the hub and the two shops, for each period."""
    columns = []
    for sales, cover, own_z in (demand.sum(axis=1), 3, 0), *((each, 2, z) for each in demand.T):
        rate, mad, levels = None, 0, []
        for sale in sales:
            level = cover * (rate or 0) + own_z * 1.25 * mad * math.sqrt(cover)
            levels.append(max(math.ceil(level - 1e-9), 0))
            if rate is not None:
                rate, mad = 0.8 * rate + 0.2 * sale, 0.9 * mad + 0.1 * abs(sale - rate)
            elif sale:
                rate, mad = sale, sale / 2
        columns.append(levels)
    return np.array(columns).T


def drifting(seed):
    rng = np.random.default_rng(seed)
    return rng.poisson(200 * np.exp(rng.normal(0, 0.04, (120, 2)).cumsum(axis=0))) * 1.0


def test_the_baseline_is_the_plain_formula_with_the_least_z_that_met_the_target():
    demand = drifting(0)
    demand[:1, 1] = 0
    each = product(demand, 1)
    found = each.levels(baseline_levels(each, Service(fill_rate=0.95), 90))[:-1]
    step = 12 / 512
    (z,) = (z for z in np.arange(-1, 2, step) if (plain_formula(demand, z) == found).all())
    unmet = [
        reference.simulate(NETWORK, "out", plain_formula(demand, tried)[:90], each.demand[:90], 6)[
            1
        ]
        for tried in (z - step, z)
    ]
    assert unmet[0].sum() > 0.05 * demand[6:90].sum() >= unmet[1].sum()
    steep = np.outer(1.07 ** np.arange(120), [50, 30]).round()
    each = product(steep, 1)
    assert (each.levels(baseline_levels(each, Service(), 90))[:-1] == plain_formula(steep, 4)).all()


def test_the_held_out_periods_change_neither_the_choice_nor_z():
    service, choices = Service(fill_rate=0.95), []
    weekly = np.tile(WEEK, 18)[:120, None] * [4.0, 2.0]
    for demand in weekly, drifting(11):
        found = []
        for held_out in demand[90:], weekly[90:] * 3, drifting(9)[90:]:
            each = product(np.vstack([demand[:90], held_out]))
            plan, baseline = make_plan(each, service, 90), baseline_levels(each, service, 90)
            found.append((plan.is_formula, *plan.levels.base[90], *baseline.base[90]))
            if plan.is_formula:
                hub = plain_formula(each.demand[:, 1:], 0)[:, 0]
                assert (each.levels(plan.levels)[20:-1, 0] == hub[20:]).all()
        assert found[0] == found[1] == found[2]
        choices.append(found[0][0])
    assert choices == [False, True]


@pytest.mark.parametrize(
    ("sales", "level"),
    [([1000], 1000), ([1000, 0], 1000), ([900, 0, 0, 500], 1400), ([2] * 15 + [1000], 1030)],
)
def test_a_thin_history_gets_no_more_than_has_been_sold(sales, level):
    demand = np.array([0.0] * 40 + sales)[:, None]
    network = Network.from_links([Link("Mill", "Yard", 1, 12)])
    plan = make_plan(Product(network, demand, "out", Conditions(), 52), Service(), 30)
    assert plan.final_levels.tolist() == [level] and plan.cautious.tolist() == [0]


@pytest.mark.parametrize("policy", ["out", "nout"])
def test_orders_are_those_of_the_simulator(policy):
    """The levels move in the second period, which opens the gaps."""
    network = NETWORK.with_values(min_order=np.array([50, 0, 8]), pack_size=np.array([24, 0, 6]))
    each = Product(network, np.zeros((4, 3)), policy, Conditions(), 1)
    for gaps in np.random.default_rng(0).integers(-20, 60, (20, 3)) * 1.0:
        base = np.vstack([np.zeros(3), *[gaps] * 4]) + 500
        orders = each.orders(gaps)
        stock = closing_stock(each.model(MovingLevels(base, 0 * base, True), 0, 4), np.zeros(3))
        # The shops' orders have arrived in the third period, and the hub's in the fourth.
        assert stock[2, 1:] - 500 == approx(orders[1:])
        assert stock[3, 0] - stock[2, 0] == approx(orders[0])
