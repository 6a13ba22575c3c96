import itertools
import pickle
from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine import Problem
from engine.algorithms.cmaes import CMAES
from engine.algorithms.de import DifferentialEvolution
from engine.algorithms.full_search import FullSearch
from engine.algorithms.ga.continuous import ContinuousGA
from engine.algorithms.ga.island_model import with_islands
from engine.algorithms.ga.islands import Islands
from engine.algorithms.ga.nsga2 import NSGA2
from engine.algorithms.ga.operators.registry import OPERATORS
from engine.algorithms.gradient import Gradient
from engine.algorithms.monte_carlo import MonteCarlo
from engine.algorithms.pso import ParticleSwarm
from engine.core.pareto import front
from tests.engine.instances import mesh_problem, seeds, solve

ALGORITHMS = [
    ContinuousGA(generations=60, patience=20),
    ContinuousGA(generations=40, elites=0, population=7, selection="sus", mutation="gaussian"),
    MonteCarlo(generations=60, patience=20),
    NSGA2(generations=30, population=9),
    *(
        with_islands(ContinuousGA(generations=50, patience=15, population=5, islands=islands))
        for islands in (
            Islands(count=3, interval=4, mutation="uniform+gaussian"),
            Islands(count=2, interval=7, topology="random", replace="random", migrants=2),
            Islands(count=4, interval=1, topology="full", replace="worse"),
        )
    ),
    with_islands(NSGA2(generations=12, population=6, islands=Islands(count=2, interval=5))),
    DifferentialEvolution(generations=60, patience=9, population=7),
    DifferentialEvolution(evaluations=500, population=20, variant="classic"),
    ParticleSwarm(generations=60, patience=9, population=7),
    *(
        with_islands(kind(generations=20, population=6, islands=Islands(count=2, interval=3)))
        for kind in (DifferentialEvolution, ParticleSwarm)
    ),
    CMAES(evaluations=300),
    CMAES(evaluations=300, diagonal=True),
    Gradient(steps=30),
    FullSearch(delta=15),
]


class Uncompiled(Problem):
    """The same scores, without a kernel."""

    def __init__(self, problem):
        super().__init__(problem.lower, problem.upper)
        self.problem, self.objectives, self.seen = problem, problem.objectives, []

    def evaluate(self, candidates):
        self.seen.append(candidates.copy())
        return self.problem.evaluate(candidates)


class Flat(Problem):
    def evaluate(self, candidates):
        return np.zeros(len(candidates))


def facts(search):
    return search.best.tolist(), search.fitness, search.steps, search.evaluations, search.curve


@pytest.mark.parametrize("algorithm", ALGORITHMS, ids=lambda each: type(each).__name__)
class TestEveryAlgorithm:
    def test_saving_between_steps_changes_nothing(self, algorithm):
        problem = mesh_problem(3)
        search = algorithm.start(problem, np.random.default_rng(0))
        for steps in itertools.cycle([1, 3, 2]):
            if search.done:
                break
            search = pickle.loads(pickle.dumps(search))
            algorithm.advance(problem, search, steps)
        whole = solve(algorithm, problem)
        assert facts(search) == facts(whole)
        assert algorithm.describe(problem, search) == algorithm.describe(problem, whole)

    def test_reports_the_best_that_it_evaluated(self, algorithm):
        problem = mesh_problem(3)
        search = solve(algorithm, problem)
        assert problem.evaluate(search.best[None])[0, 0] == search.fitness == search.curve[-1][2]
        assert (np.diff(search.curve, axis=0) > 0).all()
        assert ((problem.lower <= search.best) & (search.best <= problem.upper)).all()


@pytest.mark.parametrize("algorithm", ALGORITHMS[:-2], ids=lambda each: type(each).__name__)
def test_compiled_and_plain_loops_agree_and_count_every_evaluation(algorithm):
    plain = Uncompiled(mesh_problem())
    search, seen = solve(algorithm, plain), np.concatenate(plain.seen)
    assert facts(search) == facts(solve(algorithm, plain.problem))
    assert (search.evaluations, search.fitness) == (len(seen), plain.evaluate(seen)[:, 0].max())


@given(
    *(st.sampled_from(list(known)) for known in OPERATORS.values()),
    st.sampled_from([1, 2, 5]),
    st.sampled_from([2, 3, 7]),
    seeds,
)
def test_all_operators_stay_in_the_box(selection, crossover, mutation, nodes, population, seed):
    operators = {"selection": selection, "crossover": crossover, "mutation": mutation}
    algorithm = ContinuousGA(**operators, population=population, generations=8, mutation_rate=0.5)
    problem = Uncompiled(mesh_problem(nodes))
    search = solve(algorithm, problem, seed)
    seen = np.concatenate(problem.seen)
    assert ((problem.lower <= seen) & (seen <= problem.upper)).all()
    assert search.scores[:, 0].max() == search.fitness
    assert np.array_equal(search.scores, problem.evaluate(search.population))


@pytest.mark.parametrize("kind", [ContinuousGA, MonteCarlo, DifferentialEvolution, ParticleSwarm])
def test_stop_rules(kind):
    flat, kind = Flat([0, 0], [1, 1]), partial(kind, population=10)
    assert solve(kind(generations=500, patience=7), flat).steps == 8
    assert solve(kind(generations=30, patience=None), flat).steps == 31
    assert solve(kind(generations=0), flat).evaluations == 10
    assert 96 <= solve(kind(generations=None, evaluations=105), flat).evaluations <= 105


def test_the_ga_beats_monte_carlo_at_equal_evaluations():
    problem, budget = mesh_problem(15), {"evaluations": 5000, "patience": None}
    ga, random = (solve(kind(**budget), problem).fitness for kind in (ContinuousGA, MonteCarlo))
    assert ga > random + 0.05


def test_full_search_finds_the_grid_optimum_and_its_front():
    problem, algorithm = mesh_problem(2), FullSearch(delta=3)
    grid = np.array(
        list(itertools.product(*(np.arange(0, top + 1e-9, 3) for top in problem.upper)))
    )
    scores, search = problem.evaluate(grid), solve(algorithm, problem)
    assert (search.evaluations, search.fitness) == (len(grid), scores[:, 0].max())
    table = algorithm.describe(problem, search).tables["front"]
    assert table["solution"] == grid[front(scores[:, 1:])].tolist()


def test_full_search_states_the_size_of_a_hopeless_space():
    with pytest.raises(ValueError, match=r"has 1\.0e800 points"):
        FullSearch(delta=1).check(iter([Flat([0] * 400, [99] * 400)]))


@given(st.sampled_from([1, 30, 1500]), st.sampled_from([5, 1000]), seeds)
def test_front_is_the_non_dominated_set(count, values, seed):
    points = np.random.default_rng(seed).integers(values, size=(count, 2)).astype(float)
    beaten = ((points[:, None] <= points).all(2) & (points[:, None] < points).any(2)).any(0)
    assert points[front(points)].tolist() == np.unique(points[~beaten], axis=0).tolist()
