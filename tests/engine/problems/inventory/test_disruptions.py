"""Failures and wrong records. test_rules.py compares them with the plain simulator."""

import numpy as np
import pytest
from pytest import approx

from engine.problems.inventory.disruptions import draw_outages
from engine.problems.inventory.mesh import Mesh
from engine.problems.inventory.network import Link, Network
from engine.problems.inventory.objective import Weighted
from engine.problems.inventory.problem import InventoryProblem
from engine.problems.inventory.simulator import closing_stock

CHAIN = Network.from_links([Link("S", "A", 1, 1), Link("A", "B", 1, 2)])


def test_chains_are_stationary_and_independent_and_a_longer_horizon_only_adds_draws():
    network = CHAIN.with_values(failure_rate=[0.1, 0, 0.1], repair_time=[4, 4, 10])
    down = 1 - draw_outages(network, 20_000, 6, seed=1)
    assert down[[0, -1]].mean(axis=2) == approx(np.array([[2 / 7, 0, 1 / 2]] * 2), abs=0.01)
    assert down[1, 0][down[0, 0] == 1].mean() == approx(3 / 4, abs=0.015)
    assert np.corrcoef(down[3, 0], down[3, 2])[0, 1] == approx(0, abs=0.02)
    assert (draw_outages(network, 20_000, 3, seed=1) == 1 - down[:3]).all()


def test_what_vanishes_is_ordered_only_after_a_count():
    network = CHAIN.with_values(shrinkage=[0.5, 0], count_period=3)
    problem = InventoryProblem(network, "out", Weighted(), np.zeros((1, 6, 2)))
    stock = closing_stock(problem.model, np.array([64.0, 0]))
    assert stock[:, 0].tolist() == [64, 32, 16, 8, 4 + 56, 30]


def test_candidates_meet_the_same_failures_in_any_lane_and_the_holdout_meets_others():
    demand = np.full((3, 60, 2), 5.0)
    network = CHAIN.with_values(failure_rate=0.1)
    problem = InventoryProblem(network, "out", Weighted(), demand, lambda: demand)
    scores = problem.evaluate(np.full((19, 2), 25.0))
    assert (scores == scores[0]).all()
    metrics = problem.describe(np.full(2, 25.0)).metrics
    assert metrics["fill_rate"] == approx(1 - scores[0, 2])
    assert metrics["holdout_fill_rate"] != approx(metrics["fill_rate"])
    assert "failure_rate" in problem.obstacles


@pytest.mark.parametrize("policy", ["out", "nout"])
@pytest.mark.parametrize("stress", [{"failure_rate": 0.1}, {"shrinkage": 0.05}])
def test_the_ceiling_meets_nearly_all_that_the_papers_would_lose(policy, stress):
    network = Mesh(nodes=6, suppliers=1).build(np.random.default_rng(0))
    demand = np.random.default_rng(0).poisson(200, (4, 120, 6)) * 1.0
    papers = InventoryProblem(network, policy, Weighted(), demand).upper
    problem = InventoryProblem(network.with_values(**stress), policy, Weighted(), demand)
    unmet = problem.evaluate(np.array([papers, problem.upper]))[:, 2]
    assert unmet[0] > 1e-3 and unmet[1] < unmet[0] / 50
