"""Ordering rules and disruptions, against a plain simulator, exact formulas and stockpyl."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from engine.problems.inventory.disruptions import draw_outages
from engine.problems.inventory.extensions import Conditions, MovingLevels, random_lead_times
from engine.problems.inventory.flows import no_substitution, plan_substitution
from engine.problems.inventory.mesh import Mesh
from engine.problems.inventory.model import build_model
from engine.problems.inventory.network import Link, Network, OrderingRules
from engine.problems.inventory.objective import Weighted
from engine.problems.inventory.problem import InventoryProblem
from engine.problems.inventory.simulator import simulate
from tests.engine.problems.inventory import reference

WAITING = Conditions(backorders=True)


@given(st.integers(0, 10**6), st.sampled_from([1, 3, 16, 21]), st.sampled_from(["out", "nout"]))
def test_random_networks_agree_with_the_reference_which_conserves_goods(seed, scenarios, policy):
    rng, nodes, periods = np.random.default_rng(seed), 5, 18
    network = Mesh(nodes=nodes, cyclic=bool(seed % 2), preparation=seed % 3).build(rng)

    def some(values, count=nodes):
        return rng.choice(values, count).astype(float)

    deviations = some([0, 1.5], len(network.buyer)) * (seed % 5 > 0)
    rules = OrderingRules(
        some([1, 2, 5]), some([0, 40]), some([0, 12, 2.5]), some([0, 9]), deviations
    )
    suppliers = nodes + len(network.sources)
    network = (replace(network, rules=rules) if rng.integers(3) else network).with_values(
        failure_rate=some([0, 0.1, 0.6], suppliers) * (rng.integers(4) > 0),
        repair_time=some([1, 2.5, 6], suppliers),
        shrinkage=some([0, 0.02, 0.3]) * (rng.integers(4) > 0),
        count_period=some([1, 4, 7, 30]),
    )
    demand = rng.poisson(10, (scenarios, periods, nodes)) * 1.0
    conditions = Conditions(bool(rng.integers(2)), 3.0, seed, seed + 7)
    moving = MovingLevels(*rng.uniform(0, 99, (2, periods, nodes)), True) if seed % 4 == 0 else None
    candidates = rng.uniform(0, 1 if moving else 150, (2, nodes))
    ordering = plan_substitution(network.between_nodes) if policy == "nout" else no_substitution()
    cost, lost = simulate(
        build_model(network, ordering, demand, 2, conditions, moving), candidates, True
    )

    levels = np.ceil(moving.base + candidates[1] * moving.spread) if moving else candidates[1]
    times = random_lead_times(network, (-(-scenarios // 16), periods), seed)
    price = 3.0 if conditions.backorders else None
    down = draw_outages(network, scenarios, periods, seed + 7) == 0
    runs = [
        reference.simulate(
            network, policy, levels, trace, 2, price, times[number // 16], down[..., number]
        )
        for number, trace in enumerate(demand)
    ]
    assert np.array([cost[1], lost[1]]) == approx(np.sum(runs, axis=0), abs=1e-5)


def one_node(level, lead_time, conditions, periods=40_000, **rules):
    """Its measures for a period, under Poisson demand of 5."""
    network = Network.from_links([Link("S", "A", 1, lead_time)])
    network = network.with_values(**rules)
    demand = np.random.default_rng(0).poisson(5, (16, periods + 30, 1)) * 1.0
    problem = InventoryProblem(network, "out", Weighted(), demand, warmup=30, conditions=conditions)
    metrics = problem.describe(np.array([level])).metrics
    return {name: value / (periods if "cost" in name else 1) for name, value in metrics.items()}


def left_over(level, periods):
    sizes = np.arange(level + 1)
    return (level - sizes) @ stats.poisson.pmf(sizes, 5 * periods)


@pytest.mark.parametrize(("review", "pack"), [(1, 0), (4, 0), (1, 6)])
def test_closing_stock_under_backorders_is_the_exact_formulas(review, pack):
    positions = range(20, 20 + max(pack, 1))
    exact = np.mean([left_over(y, 2 + 1 + k) for y in positions for k in range(review)])
    found = one_node(20, 2, WAITING, review_period=review, pack_size=pack)
    assert found["holding_cost"] == approx(exact, rel=0.005)


def test_closing_stock_under_failures_is_the_exact_formulas():
    alpha, beta = 0.1, 1 / 4
    chances = [beta, *(alpha * beta * (1 - beta) ** (k - 1) for k in range(1, 40))]
    exact = sum(chance * left_over(30, 2 + 1 + k) for k, chance in enumerate(chances))
    found = one_node(30, 2, WAITING, 10_000, failure_rate=alpha, repair_time=1 / beta)
    assert found["holding_cost"] == approx(exact / (alpha + beta), rel=0.01)


def test_lost_sales_agree_with_their_markov_chain():
    found = one_node(12, 1, Conditions(), review_period=1, order_cost=1e-9)
    assert found["holding_cost"] + 4 * 5 * (1 - found["fill_rate"]) == approx(4.16, abs=0.015)


def test_costs_agree_with_stockpyl():
    from stockpyl.newsvendor import newsvendor_poisson_cost
    from stockpyl.rq import r_q_cost_poisson

    priced = Conditions(backorders=True, backorder_cost=7.0)
    expected = newsvendor_poisson_cost(19, 1, 7, 15)
    assert one_node(19, 2, priced)["total_cost"] == approx(expected, rel=0.01)
    # With packs of 30, an order hardly ever needs two: that is the (r, Q) policy.
    found = one_node(14, 2, priced, pack_size=30, order_cost=20)
    assert found["total_cost"] == approx(r_q_cost_poisson(13, 30, 1, 7, 20, 5, 3), rel=0.005)
    assert found["ordering_cost"] == approx(20 * 5 / 30, rel=0.005)


def test_lead_times_have_their_mean_and_deviation():
    network = Mesh(nodes=1, sources=1, lead_time_std=3).build(np.random.default_rng(0))
    drawn = random_lead_times(replace(network, lead_time=np.array([12])), (4, 10_000), 0)
    assert (drawn.mean(), drawn.std(), drawn.min() >= 1) == (
        approx(12, abs=0.05),
        approx(3, abs=0.05),
        True,
    )
