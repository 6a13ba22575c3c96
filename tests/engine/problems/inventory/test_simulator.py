import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from engine.problems.inventory.demand import Gamma, Normal, Poisson, bootstrap
from engine.problems.inventory.flows import plan_substitution, solve
from engine.problems.inventory.mesh import Mesh
from engine.problems.inventory.network import Link, Network
from engine.problems.inventory.objective import Weighted
from engine.problems.inventory.problem import InventoryProblem
from tests.engine.instances import mesh_problem, networks, policies, seeds
from tests.engine.problems.inventory import reference
from tests.paths import CASES

SOLVED = (CASES / "inventory.jsonl").read_text().splitlines()
ONE_NODE = Network.from_links([Link("S", "W", 1.0, 2)])


def measure(network, policy, demand, levels=None):
    problem = InventoryProblem(network, policy, Weighted(), np.array(demand, dtype=float))
    return problem.describe(problem.ceiling if levels is None else np.array(levels, dtype=float))


@pytest.mark.parametrize("case", [json.loads(line) for line in SOLVED])
def test_independent_cases(case):
    network = Network.from_links([Link(*link) for link in case["links"]])
    network = replace(network, preparation=network.preparation + case.get("preparation", 0))
    outcome = measure(network, case["policy"], [case["demand"]], case["levels"])
    assert outcome.tables["nodes"]["ceiling"] == approx(case["ceiling"], rel=1e-9)
    for name in ("holding_cost", "fill_rate", "max_holding_cost"):
        assert outcome.metrics[name] == approx(case[name], rel=1e-9)


def test_worked_example():
    metrics = measure(ONE_NODE, "out", [[[4]] * 5], [10]).metrics
    assert (metrics["holding_cost"], metrics["fill_rate"]) == (8, 0.9)


@given(networks(), policies, st.sampled_from([1, 3, 17]), st.integers(1, 14), seeds)
def test_agrees_with_the_reference(network, policy, scenarios, periods, seed):
    rng = np.random.default_rng(seed)
    demand = Gamma().draw((scenarios, periods, len(network.nodes)), rng)
    problem = InventoryProblem(network, policy, Weighted(gamma=2, phi=3), demand)
    levels = problem.sample(1, rng) * rng.random()
    cost, lost = np.mean(
        [reference.simulate(network, policy, levels[0], d) for d in demand], axis=0
    )
    unmet = lost.sum() * scenarios / demand.sum()
    saving = max(0, 1 - cost.sum() / problem.scoring.max_holding_cost)
    expected = [saving**2 * (1 - unmet) ** 3, cost.sum(), unmet]
    assert problem.evaluate(levels)[0] == approx(expected, rel=1e-9, abs=1e-9)
    assert problem.describe(levels[0]).tables["nodes"]["holding_cost"] == approx(cost, abs=1e-7)


@given(policies, st.sampled_from([1, 2, 5, 16, 21]), st.integers(1, 40), seeds)
def test_a_score_does_not_depend_on_its_place_in_the_batch(policy, scenarios, count, seed):
    problem = mesh_problem(6, policy, scenarios)
    candidates = problem.sample(count, np.random.default_rng(seed))
    alone = [problem.evaluate(candidate[None])[0] for candidate in candidates]
    assert np.array_equal(problem.evaluate(candidates), alone)


@given(networks(), policies, seeds)
def test_the_ceiling_meets_all_demand(network, policy, seed):
    network = replace(network, preparation=0 * network.preparation)
    demand = Gamma().draw((2, 25, len(network.nodes)), np.random.default_rng(seed))
    assert measure(network, policy, demand).metrics["fill_rate"] == approx(1, abs=1e-12)


@pytest.mark.parametrize("policy", ["out", "nout"])
def test_stock_at_the_ceiling_settles_to_zero_under_constant_demand(policy):
    network = Mesh(nodes=6).build(np.random.default_rng(1))
    short, long = (measure(network, policy, np.full((1, n, 6), 5)).metrics for n in (100, 200))
    assert long["holding_cost"] == approx(short["holding_cost"])


@given(seeds)
def test_policies_agree_without_links_between_nodes(seed):
    network = Network.from_links([Link("S", f"W{n}", 1.0, n + 1) for n in range(4)])
    demand = Poisson().draw((2, 12, 4), np.random.default_rng(seed))
    assert measure(network, "out", demand, [20] * 4) == measure(network, "nout", demand, [20] * 4)


def test_no_demand_is_all_met():
    problem = InventoryProblem(ONE_NODE, "out", Weighted(), np.zeros((1, 5, 1)))
    assert problem.evaluate(problem.upper[None]).tolist() == [[1, 0, 0]]
    assert problem.describe(problem.upper).metrics["fill_rate"] == 1


def test_fill_rate_can_be_rounded_as_in_the_paper():
    demand = np.full((1, 5, 1), 4.0)
    problem = InventoryProblem(ONE_NODE, "out", Weighted(gamma=0, round_fill_rate=True), demand)
    fitness, _, unmet = problem.evaluate(np.array([[10.05]]))[0]
    assert (fitness, unmet) == approx((0.90, 0.0975))


def test_capacity_lowers_the_box_but_not_the_worst_cost():
    demand = np.full((1, 5, 1), 4.0)
    free = InventoryProblem(ONE_NODE, "out", Weighted(), demand)
    capped = InventoryProblem(
        replace(ONE_NODE, capacity=np.array([7.0])), "out", Weighted(), demand
    )
    assert (free.upper[0], capped.upper[0]) == (12, 7)
    assert capped.scoring.max_holding_cost == free.scoring.max_holding_cost


@given(networks(), seeds)
def test_substitution_inverts_the_network(network, seed):
    values = np.random.default_rng(seed).normal(size=len(network.nodes))
    solution = solve(plan_substitution(network.between_nodes), values)
    assert solution - network.between_nodes @ solution == approx(values)


@given(st.integers(2, 60), st.booleans(), st.sampled_from([None, 2, 5]), seeds)
def test_meshes_are_valid_and_cyclic_as_asked(nodes, cyclic, suppliers, seed):
    mesh = Mesh(nodes=nodes, cyclic=cyclic, suppliers=suppliers)
    network = mesh.build(np.random.default_rng(seed))
    pairs = [link[:2] for link in network.links()]
    assert network.links() == mesh.build(np.random.default_rng(seed)).links()
    assert len(set(pairs)) == len(pairs) and all(one != other for one, other in pairs)
    assert np.bincount(network.buyer, network.fraction) == approx(np.ones(nodes))
    assert not network.unreachable()
    assert np.linalg.matrix_power(network.between_nodes.toarray(), nodes).any() == cyclic


@pytest.mark.parametrize(
    ("distribution", "mean", "std"),
    [(Gamma(), 50, 22.4), (Poisson(mean=4), 4, 2), (Normal(mean=0, std=10), 3.99, 5.84)],
)
def test_distributions_give_whole_units(distribution, mean, std):
    demand = distribution.draw((50, 100, 10), np.random.default_rng(0))
    assert (demand.mean(), demand.std()) == approx((mean, std), rel=0.03)
    assert demand.min() >= 0 and np.array_equal(demand, demand.round())


def test_bootstrap_keeps_rows_and_blocks_together():
    history = np.arange(40.0)[:, None] * [1, 10]
    scenarios = bootstrap(history, 5, 40, 8, np.random.default_rng(0))
    assert np.array_equal(scenarios[0], history) and not np.array_equal(scenarios[1], history)
    assert np.array_equal(scenarios[..., 1], 10 * scenarios[..., 0])
    assert (np.diff(scenarios[..., 0].reshape(5, 5, 8)) % 40 == 1).all()
