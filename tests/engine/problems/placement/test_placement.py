import itertools
import math
from dataclasses import replace

import networkx
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from pytest import approx

from engine.algorithms.exact import Exact
from engine.algorithms.ga.island_model import with_islands
from engine.algorithms.ga.islands import Islands
from engine.core.search import add_gap, conclude
from engine.problems.placement import milp
from engine.problems.placement.chain import build_chain
from engine.problems.placement.exact import prove
from engine.problems.placement.ga import PlacementGA
from engine.problems.placement.generator import random_chain
from engine.problems.placement.iterative_lp import IterativeLP
from engine.problems.placement.messages import build_model
from engine.problems.placement.problem import PlacementProblem
from engine.problems.placement.stages import UNLIMITED, Stage
from tests.engine.instances import seeds, solve

Z95 = 1.6448536269514722


@st.composite
def small_chains(draw, most=5):
    """Stages and arcs, with capacities that may be impossible."""
    rng, size = np.random.default_rng(draw(seeds)), draw(st.integers(1, most))
    arcs = [
        (f"{a}", f"{b}") for a, b in itertools.combinations(range(size), 2) if rng.random() < 0.5
    ]
    stages = []
    for number in range(size):
        capacity = int(rng.integers(1, 5)) if rng.random() < 0.5 else UNLIMITED
        stage = Stage(f"{number}", rng.uniform(0, 5), int(rng.integers(3)), capacity)
        if all(one != stage.name for one, _ in arcs) or rng.random() < 0.2:
            stage = replace(
                stage, demand_std=rng.uniform(1, 9), max_service_time=int(rng.integers(3))
            )
        stages.append(stage)
    return stages, arcs


def plain_cost(stages, arcs, times):
    """From the model's definition, by name. Infinite if a constraint is broken."""
    by_name = {stage.name: stage for stage in stages}

    def value(name):
        return by_name[name].cost + sum(value(one) for one, other in arcs if other == name)

    def paths(start, end):
        return (start == end) + sum(paths(other, end) for one, other in arcs if one == start)

    total = 0
    for stage in stages:
        inbound = max((times[one] for one, other in arcs if other == stage.name), default=0)
        covered = inbound + stage.time - times[stage.name]
        if (
            not 0 <= covered <= stage.capacity
            or not 0 <= times[stage.name] <= stage.max_service_time
        ):
            return math.inf
        spread = math.hypot(*(paths(stage.name, k.name) * Z95 * k.demand_std for k in stages))
        total += 0.35 * value(stage.name) * spread * math.sqrt(covered)
    return total


def brute_force(stages, arcs):
    longest = {}
    for stage in stages:
        longest[stage.name] = stage.time + max(
            (longest[a] for a, b in arcs if b == stage.name), default=0
        )
    choices = itertools.product(*(range(most + 1) for most in longest.values()))
    return min(
        plain_cost(stages, arcs, dict(zip(longest, times, strict=True))) for times in choices
    )


@given(small_chains())
def test_the_solver_and_its_milp_agree_with_brute_force(case):
    optimum = brute_force(*case)
    if math.isinf(optimum):
        with pytest.raises(ValueError, match="capacity"):
            build_chain(*case, 0.35)
        return
    chain = build_chain(*case, 0.35)
    for solution, bound in prove(chain, 60), milp.finish(chain.graph, *build_model(chain), 100, 60):
        times = dict(
            zip(chain.names, PlacementProblem(chain).describe(solution).solution, strict=True)
        )
        assert (plain_cost(*case, times), bound) == approx((optimum, optimum), abs=1e-6)


@pytest.mark.parametrize("seed", range(6))
def test_dropping_labels_loses_no_optimum(seed):
    chain = random_chain(9, 16, seed % 2 == 0, 0.35, np.random.default_rng(seed))
    bound = prove(chain, 60).bound
    assert bound == approx(milp.finish(chain.graph, *build_model(chain), bound, 60)[1])


@pytest.mark.parametrize("seed", range(5))
def test_the_solver_agrees_with_stockpyl_on_trees(seed):
    from stockpyl import gsm_tree, supply_chain_network

    rng = np.random.default_rng(seed)
    pairs = [(n, int(rng.integers(n)))[:: rng.choice([1, -1])] for n in range(1, 9)]
    stages = [Stage(f"{n}", rng.uniform(1, 5), int(rng.integers(1, 6))) for n in range(9)]
    for n in set(range(9)) - {one for one, _ in pairs}:
        stages[n] = replace(stages[n], demand_std=rng.uniform(1, 9), max_service_time=n % 3)
    tree, graph = supply_chain_network.network_from_edges(pairs), networkx.DiGraph(pairs)
    for node in tree.nodes:
        stage, upstream = stages[node.index], {node.index, *networkx.ancestors(graph, node.index)}
        node.processing_time, node.demand_bound_constant = stage.time, Z95
        node.local_holding_cost = 0.35 * sum(stages[each].cost for each in upstream)
        if stage.demand_std:
            node.demand_source.type, node.demand_source.mean = "N", 100
            node.demand_source.standard_deviation = stage.demand_std
            node.external_outbound_cst = stage.max_service_time
    chain = build_chain(stages, [(f"{one}", f"{other}") for one, other in pairs], 0.35)
    assert prove(chain, 60).bound == approx(gsm_tree.optimize_committed_service_times(tree)[1])


def test_at_its_time_limit_the_solver_reports_the_gap_that_remains():
    problem = PlacementProblem(random_chain(300, 700, True, 0.35, np.random.default_rng(0)))
    algorithm = Exact(time_limit=0.02)
    outcome = add_gap(problem, conclude(problem, algorithm, solve(algorithm, problem)))
    assert outcome.metrics["bound"] < outcome.metrics["cost"] and "Not proven" in outcome.notes[0]


@given(small_chains(most=8), seeds)
def test_every_individual_is_feasible_and_rightly_priced(case, seed):
    try:
        problem = PlacementProblem(build_chain(*case, 0.35))
    except ValueError:
        assume(False)
    algorithm = PlacementGA(population=7, generations=6, restart_every=4, pool_share=0.4)
    search = algorithm.start(problem, np.random.default_rng(seed))
    while not search.done:
        costs = [
            plain_cost(*case, dict(zip(problem.chain.names, genes, strict=True)))
            for genes in search.population
        ]
        assert costs == approx(-search.scores[:, 0]) and search.scores.max() == search.fitness
        assert np.array_equal(search.population, search.population.round())
        algorithm.advance(problem, search, 1)


@pytest.mark.parametrize(
    ("algorithm", "most"),
    [
        (PlacementGA(generations=400), 0.01),
        (with_islands(PlacementGA(generations=400, population=40, islands=Islands(count=4))), 0.01),
        (IterativeLP(), 0.15),
    ],
)
def test_heuristics_come_near_the_bound_however_they_are_stepped(algorithm, most):
    problem = PlacementProblem(random_chain(20, 35, True, 0.35, np.random.default_rng(1)))
    search = solve(algorithm, problem)
    assert 0 <= add_gap(problem, conclude(problem, algorithm, search)).metrics["gap"] < most
    assert solve(algorithm, problem, steps=7).curve == search.curve


def test_a_chains_bound_is_proven_once(monkeypatch):
    proofs = []
    monkeypatch.setattr(
        "engine.problems.placement.problem.prove",
        lambda *words: proofs.append(prove(*words)) or proofs[-1],
    )
    shops = [Stage("A", cost, 4, demand_std=1, max_service_time=0) for cost in (3.5, 7, 3.5)]
    bounds = [PlacementProblem(build_chain([shop], [], 1)).bound() for shop in shops]
    assert bounds == approx([7 * Z95, 14 * Z95, 7 * Z95]) and len(proofs) == 2
