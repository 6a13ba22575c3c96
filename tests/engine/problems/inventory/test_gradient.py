from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from engine.algorithms.cmaes import CMAES
from engine.algorithms.gradient import Gradient
from engine.problems.inventory.adjoint import differentiate
from engine.problems.inventory.demand import Gamma
from engine.problems.inventory.network import Link, Network
from engine.problems.inventory.objective import Service, Weighted
from engine.problems.inventory.problem import InventoryProblem
from engine.problems.inventory.simulator import blank_tape, simulate
from tests.engine.instances import mesh_problem, networks, policies, seeds, solve
from tests.engine.problems.inventory import reference

CHAIN = Network.from_links([Link("S", "Hub", 1, 3), Link("Hub", "A", 1, 1), Link("Hub", "B", 1, 2)])


def finite_differences(function, point, step=1e-5):
    offsets = step * np.eye(len(point))
    return (function(point + offsets) - function(point - offsets)) / (2 * step)


@given(networks(), policies, st.sampled_from([1, 3, 18]), st.integers(0, 4), seeds)
def test_derivatives_agree_with_finite_differences(network, policy, scenarios, warmup, seed):
    rng, nodes = np.random.default_rng(seed), len(network.nodes)
    # Not whole units, so that no kink lies at the point.
    demand = rng.gamma(5, 10, (scenarios, 16, nodes))
    problem = InventoryProblem(network, policy, Weighted(), demand, warmup=warmup)
    candidates, (cost_bar, lost_bar) = 0.6 * problem.sample(2, rng), rng.normal(size=(2, 2, nodes))

    def weighted_sum(points):
        cost, lost = simulate(problem.model, points, True)
        return cost @ cost_bar[1] + lost @ lost_bar[1]

    exact = differentiate(problem.model, candidates, cost_bar, lost_bar, blank_tape(problem.model))[
        1
    ]
    assert exact == approx(finite_differences(weighted_sum, candidates[1]), rel=1e-4, abs=1e-3)
    cost, lost = np.sum(
        [reference.simulate(network, policy, candidates[1], d, warmup) for d in demand], 0
    )
    assert weighted_sum(candidates[1:])[0] == approx(cost @ cost_bar[1] + lost @ lost_bar[1])


@pytest.mark.parametrize("policy", ["out", "nout"])
def test_the_weighted_slope_is_that_of_log_fitness(policy):
    problem = mesh_problem(8, policy, 3, Weighted(gamma=2, phi=7))
    point = 0.6 * problem.sample(1, np.random.default_rng(0))
    expected = finite_differences(lambda points: np.log(problem.evaluate(points)[:, 0]), point[0])
    assert problem.slope(point, None).gradients[0] == approx(expected, rel=1e-4, abs=1e-9)


@pytest.mark.parametrize("policy", ["out", "nout"])
def test_the_service_slope_is_that_of_cost_plus_priced_losses(policy):
    problem = mesh_problem(8, policy, 3, Service())
    point = 0.6 * problem.sample(1, np.random.default_rng(0))
    slopes = [
        finite_differences(lambda p, n=n: problem.evaluate(p)[:, n], point[0]) for n in (1, 2)
    ]
    weights, residual, *_ = np.linalg.lstsq(
        np.transpose(slopes), problem.slope(point, None).gradients[0]
    )
    assert residual[0] == approx(0, abs=1e-6) and (weights < 0).all()


def chain_problem(objective, network=CHAIN):
    demand = Gamma().draw((32, 40, 3), np.random.default_rng(0)) * [0, 1, 0.2]
    return InventoryProblem(network, "out", objective, demand, warmup=8, detailed=True)


def test_service_is_met_at_no_more_cost_than_cmaes_finds():
    problem = chain_problem(Service(fill_rate=0.95))
    ours, rival = (solve(each, problem).best for each in (Gradient(), CMAES(evaluations=3000)))
    (_, cost, unmet), (_, rival_cost, _) = problem.evaluate(np.array([ours, rival]))
    assert 0.0495 < unmet <= 0.05 and cost < 1.01 * rival_cost


def test_floors_hold_at_every_node():
    network = replace(
        CHAIN, holding_cost=np.array([1, 1, 30.0]), min_fill_rate=np.array([0, 0.97, 0])
    )
    rates = []
    for floor in (None, 0.9):
        problem = chain_problem(Service(fill_rate=0.9, node_fill_rate=floor), network)
        rates.append(problem.describe(solve(Gradient(), problem).best).tables["nodes"]["fill_rate"])
    assert rates[0][2] < 0.8 and 0.9 <= rates[1][2] < 0.905 and 0.97 <= rates[1][1] < 0.975


def test_an_unreachable_target_is_told_from_one_that_was_not_found():
    capped = chain_problem(Service(), replace(CHAIN, capacity=np.array([np.inf, 70, np.inf])))
    outcome = capped.describe(solve(Gradient(steps=50), capped).best)
    assert outcome.metrics["target_met"] == 0 and "unreachable" in outcome.notes[0]
    assert "higher levels would meet it" in chain_problem(Service()).describe(np.ones(3)).notes[0]


def test_the_price_of_a_point_is_close_to_optimising_anew():
    problem, higher = (chain_problem(Service(fill_rate=rate)) for rate in (0.95, 0.96))
    outcome = problem.describe(solve(Gradient(), problem).best)
    extra = (
        higher.evaluate(solve(Gradient(), higher).best[None])[0, 1]
        - outcome.metrics["holding_cost"]
    )
    table = outcome.tables["service"]
    assert table["cost_per_point"][table["fill_rate"].index(0.96)] == approx(extra, rel=0.1)


def test_stock_over_time_is_the_worked_examples():
    network = Network.from_links([Link("S", "W", 1, 2)])
    problem = InventoryProblem(network, "out", Weighted(), np.full((1, 5, 1), 4.0), detailed=True)
    assert problem.describe(np.array([10.0])).tables["stock"]["at W"] == [6, 2, 0, 0, 0]
