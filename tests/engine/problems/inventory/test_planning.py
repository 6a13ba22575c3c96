import numpy as np
import pytest
from pytest import approx

from engine.problems.inventory.extensions import Conditions
from engine.problems.inventory.network import Link, Network
from engine.problems.inventory.objective import Service
from engine.problems.inventory.planning.forecast import METHODS, forecast
from engine.problems.inventory.planning.plan import make_plan
from engine.problems.inventory.planning.replay import Product

NETWORK = Network.from_links(
    [Link("S", "Hub", 1, 2), Link("Hub", "A", 1, 1), Link("Hub", "B", 1, 1)]
)
WEEK = np.array([5, 5, 5, 5, 5, 30, 60])


def product(demand):
    return Product(
        NETWORK, np.column_stack([np.zeros(len(demand)), demand]), "out", Conditions(), 7
    )


@pytest.mark.parametrize("changed_from", [90, 91, 104, 119])
def test_a_changed_future_leaves_the_earlier_levels_alone(changed_from):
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
