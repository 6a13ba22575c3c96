import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from pymoo.algorithms.moo.nsga2 import NSGA2 as PymooNSGA2
from pymoo.core.problem import Problem
from pymoo.indicators.hv import HV
from pymoo.optimize import minimize
from pymoo.util.nds.non_dominated_sorting import NonDominatedSorting
from pytest import approx

from engine.algorithms.ga.nsga2 import NSGA2, sort_fronts
from engine.core.pareto import hypervolume
from tests.engine.instances import mesh_problem, seeds, solve


@given(st.integers(1, 80), st.sampled_from([4, 1000]), seeds)
def test_sorting_and_hypervolume_agree_with_pymoo(count, values, seed):
    points = np.random.default_rng(seed).integers(values, size=(count, 2)) / values
    _, ranks = NonDominatedSorting().do(points, return_rank=True)
    assert sort_fronts(points)[1].tolist() == ranks.tolist()
    worst = np.array([0.9, 0.7])
    assert hypervolume(points, worst) == approx(HV(ref_point=worst)(points))


def test_the_front_matches_or_beats_pymoos_on_the_same_budget():
    problem, algorithm = mesh_problem(15, "nout"), NSGA2(generations=None, evaluations=10_000)
    worst = problem.worst_objectives()

    class Theirs(Problem):
        def _evaluate(self, x, out, *args, **kwargs):
            out["F"] = problem.evaluate(x)[:, 1:] / worst

    ours, theirs = [], []
    for seed in range(3):
        outcome = algorithm.describe(problem, solve(algorithm, problem, seed))
        ours.append(outcome.metrics["hypervolume"])
        task = Theirs(n_var=15, n_obj=2, xl=problem.lower, xu=problem.upper)
        found = minimize(task, PymooNSGA2(pop_size=50), ("n_evals", 10_000), seed=seed)
        theirs.append(HV(ref_point=np.ones(2))(found.F))
    assert np.mean(ours) >= np.mean(theirs)

    front = outcome.tables["front"]
    scores = problem.evaluate(np.array(front["solution"]))
    assert scores[:, 1:].T.tolist() == [front["holding_cost"], front["unmet_demand"]]
