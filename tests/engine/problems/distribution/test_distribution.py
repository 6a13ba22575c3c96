import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from engine.algorithms.exact import Exact
from engine.algorithms.ga.basic import BasicGA, keep_fittest
from engine.core.search import add_gap, conclude
from engine.problems.distribution.grouped_ga import GroupedGA, breed
from engine.problems.distribution.problem import DistributionProblem
from engine.problems.distribution.system import System, SystemData, random_system
from tests.engine.instances import seeds, solve

# D1 is cheaper, but can pass only 6 of the 10 units.
TINY = System(
    ["M"],
    ["D1", "D2"],
    ["C"],
    SystemData(*map(np.array, ([20.0], [6.0, 9.0], [10.0], [[1.0], [5.0]], [[2.0, 3.0]]))),
)


def test_the_optimum_of_a_case_worked_by_hand():
    problem = DistributionProblem(TINY, 10)
    outcome = add_gap(problem, conclude(problem, Exact(), solve(Exact(), problem)))
    assert outcome.metrics == approx({"cost": 6 * 3 + 4 * 8, "bound": 50, "gap": 0})
    assert outcome.tables["flows"]["quantity"] == approx([6, 4, 6, 4])


def test_shares_and_the_penalty():
    scores = DistributionProblem(TINY, 10).evaluate(np.array([[0, 0, 0, 0], [0.9, 0.1, 1, 1]]))
    assert scores[0].tolist() == [-55, 30, 25]
    # D1 is asked for 9, half as much again as its capacity, and is supplied with 6.
    assert scores[1] == approx([-(14 + 15) * (1 + 10 * 0.5 / 2), 14, 15])


@given(st.tuples(*[st.integers(1, 4)] * 3), st.sampled_from([1.0, 1.1, 2.0]), seeds)
def test_a_reported_plan_is_always_feasible(sizes, slack, seed):
    rng = np.random.default_rng(seed)
    system = random_system(sizes, slack, rng)
    problem = DistributionProblem(system, 0)
    outcome = problem.describe(problem.sample(1, rng)[0].round(1))
    flows, data = outcome.tables["flows"], system.data

    def totals(end, names):
        return np.array(
            [
                sum(q for n, q in zip(flows[end], flows["quantity"], strict=True) if n == name)
                for name in names
            ]
        )

    assert totals("to", system.consumers) == approx(data.demand)
    assert totals("to", system.distributors) == approx(totals("from", system.distributors))
    assert (totals("from", system.distributors) <= data.throughput + 1e-6).all()
    assert (totals("from", system.manufacturers) <= data.production + 1e-6).all()
    assert problem.bound() - 1e-6 <= outcome.metrics["cost"] == approx(sum(flows["cost"]))
    assert not problem.describe(outcome.solution).notes


@given(seeds)
def test_the_best_of_parents_and_children_survive(seed):
    parents, children = np.random.default_rng(seed).random((2, 9, 1))
    population, scores = 2 * parents, parents.copy()
    keep_fittest(population, scores, 2 * children, children)
    assert sorted(scores.flat) == sorted([*parents.flat, *children.flat])[9:]
    assert np.array_equal(population, 2 * scores)


def test_only_cheap_parents_cross_at_a_point():
    population = np.repeat([[0.4], [0.6], [0.1], [0.1], [0.1]], 12, axis=1)
    # Only the first two can be chosen. They are cheap outbound, and one is dear inbound.
    scores = np.array([[1.0, 1, 1], [1, 2, 9], [0, 3, 2], [0, 4, 3], [0, 5, 4]])
    rng = np.random.default_rng(0)
    children = np.concatenate([breed(population, scores, 6, 0.5, 0.0, rng) for _ in range(40)])
    assert set(children[:, :6].flat) == {0.4, 0.6} and np.ptp(children[:, :6], axis=1).any()
    assert 0.3 <= children[:, 6:].min() < 0.32 and 0.68 < children[:, 6:].max() <= 0.7


@pytest.mark.parametrize("algorithm", [BasicGA(population=25), GroupedGA(population=25)])
def test_the_gas_come_near_the_optimum_however_they_are_stepped(algorithm):
    problem = DistributionProblem(random_system((2, 3, 5), 1.5, np.random.default_rng(0)), 10)
    search = solve(algorithm, problem)
    assert 0 <= add_gap(problem, conclude(problem, algorithm, search)).metrics["gap"] < 0.05
    assert solve(algorithm, problem, steps=7).curve == search.curve
