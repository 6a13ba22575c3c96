import itertools

import numpy as np
import pytest
from pytest import approx

from engine import Problem
from engine.algorithms.de import DifferentialEvolution
from engine.algorithms.ga.islands import Islands
from engine.algorithms.pso import ParticleSwarm
from tests.engine.algorithms.test_algorithms import Flat, Uncompiled, facts
from tests.engine.instances import mesh_problem, solve

KINDS = pytest.mark.parametrize("kind", [DifferentialEvolution, ParticleSwarm])


class Corner(Problem):
    """Feasible in a five-hundredth of the box, with a fixed gene and two objectives."""

    objectives = ("first", "second")

    def __init__(self):
        super().__init__([0, 0, 7, 0], [1, 1, 7, 1])

    def evaluate(self, candidates):
        fitness = -np.square(candidates - [0.9, 0.9, 7, 0.9]).sum(axis=1)
        fitness[(abs(candidates[:, [0, 1, 3]] - 0.9) > 0.063).any(axis=1)] = -np.inf
        return np.column_stack([fitness, candidates[:, :2]])


class Pair:
    """A team of two, which notes the size of each share."""

    size = 2

    def __init__(self):
        self.shares = []

    def map(self, problem, function, items):
        self.shares += map(len, items)
        return [function(problem, item) for item in items]


def first_generation(algorithm, problem):
    """The search, its first population, and their challengers."""
    problem = Uncompiled(problem)
    search = algorithm.start(problem, np.random.default_rng(0))
    algorithm.advance(problem, search, 1)
    return search, *problem.seen


@KINDS
def test_the_optimum_is_found_from_an_infeasible_start(kind):
    problem = Uncompiled(Corner())
    search = solve(kind(population=20, generations=400), problem)
    seen = np.concatenate(problem.seen)
    assert (problem.score(seen[:20])[:, 0] == -np.inf).all()
    assert ((problem.lower <= seen) & (seen <= problem.upper)).all()
    assert search.best == approx([0.9, 0.9, 7, 0.9], abs=1e-6)
    assert np.array_equal(search.scores, problem.score(search.population))


@KINDS
def test_a_team_shares_each_generation(kind):
    algorithm, problem, team = kind(population=8, generations=5), mesh_problem(), Pair()
    assert facts(solve(algorithm, problem.shared_with(team))) == facts(solve(algorithm, problem))
    assert team.shares == [4] * 12


@KINDS
def test_islands_with_their_own_operators_are_refused(kind):
    with pytest.raises(ValueError, match=r"leave out islands\.mutation"):
        kind(islands=Islands(count=2, mutation="uniform+gaussian"))


def test_a_mutant_is_one_individual_plus_the_weighted_difference_of_two_more():
    algorithm = DifferentialEvolution(
        variant="classic", population=4, weight=0.01, crossover_rate=1
    )
    search, parents, trials = first_generation(algorithm, Flat([0] * 3, [1] * 3))
    for place, trial in enumerate(trials):
        others = itertools.permutations(np.delete(parents, place, axis=0))
        assert any(np.allclose(trial, a + 0.01 * (b - c)) for a, b, c in others)
    assert np.array_equal(search.population, trials), "A trial vector wins a tie."


@pytest.mark.parametrize(("rate", "genes"), [(0, 1), (0.3, 1 + 0.3 * 9)])
def test_crossover_takes_one_gene_and_a_share_of_the_rest(rate, genes):
    algorithm = DifferentialEvolution(variant="classic", population=2000, crossover_rate=rate)
    _, parents, trials = first_generation(algorithm, Flat([0] * 10, [1] * 10))
    assert (parents != trials).sum(axis=1).mean() == approx(genes, rel=0.03)


def test_jde_keeps_new_controls_only_where_they_won():
    algorithm = DifferentialEvolution(population=2000)
    search, parents, _ = first_generation(algorithm, mesh_problem())
    won, controls = (search.population != parents).any(axis=1), search.memory["controls"]
    changed = controls != [0.5, 0.9]
    assert not changed[~won].any()
    assert changed[won].mean(axis=0) == approx([0.1, 0.1], abs=0.03)
    assert 0.1 <= controls[:, 0].min() < 0.15


@pytest.mark.parametrize("reach", [1, 3, 50])
def test_the_swarm_follows_the_papers_equation(reach):
    problem = mesh_problem()
    algorithm = ParticleSwarm(population=9, cognitive=1.5, neighbours=reach)
    search = algorithm.start(problem, np.random.default_rng(0))
    algorithm.advance(problem, search, 3)
    x, v, p = search.memory["positions"], search.memory["velocities"], search.population
    rings = (np.arange(9)[:, None] + np.arange(-reach, reach + 1)) % 9
    g = p[rings[np.arange(9), search.scores[rings, 0].argmax(axis=1)]]
    own, social = np.random.default_rng(1).random((*x.shape, 2)).transpose(2, 0, 1)
    velocity = 0.72984 * (v + 1.5 * own * (p - x) + 2.05 * social * (g - x))
    free = x + velocity
    place = free.clip(problem.lower, problem.upper)

    search.rng = np.random.default_rng(1)
    algorithm.advance(problem, search, 1)
    assert x == approx(place)
    assert v == approx(np.where(place == free, velocity, 0))
