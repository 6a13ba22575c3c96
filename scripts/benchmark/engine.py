"""The simulator against batched NumPy, and the GA against pymoo's."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.problem import Problem
from pymoo.optimize import minimize

from engine.algorithms.ga.continuous import ContinuousGA
from engine.core.arrays import Floats
from engine.problems.inventory.demand import Gamma
from engine.problems.inventory.mesh import Mesh
from engine.problems.inventory.objective import Weighted
from engine.problems.inventory.problem import InventoryProblem
from scripts.benchmark.measuring import Measurement, one_core, race
from scripts.benchmark.numpy_simulators import DenseSimulator, SparseSimulator

NODES, PERIODS, CANDIDATES, GENERATIONS = 21, 30, 1024, 1500


class PymooProblem(Problem):
    def __init__(self, simulator: SparseSimulator) -> None:
        super().__init__(n_var=NODES, xl=simulator.problem.lower, xu=simulator.problem.upper)
        self.simulator = simulator

    def _evaluate(self, x: Floats, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        out["F"] = -self.simulator.fitness(x)


def measure() -> Iterator[Measurement]:
    rng = np.random.default_rng(0)
    network, demand = Mesh(nodes=NODES).build(rng), Gamma().draw((1, PERIODS, NODES), rng)
    problem = InventoryProblem(network, "out", Weighted(phi=10), demand)
    candidates = problem.sample(CANDIDATES, rng)
    algorithm = ContinuousGA(generations=GENERATIONS, patience=None)

    def evolve() -> None:
        algorithm.advance(problem, algorithm.start(problem, rng), GENERATIONS)

    for name, kind in ("sparse", SparseSimulator), ("dense", DenseSimulator):
        baseline = kind(problem, demand[0])
        np.testing.assert_allclose(baseline.fitness(candidates), problem.evaluate(candidates)[:, 0])
        pymoo = partial(minimize, PymooProblem(baseline), GA(10), ("n_gen", GENERATIONS), seed=0)
        with one_core():
            batches = (partial(f, candidates) for f in (problem.evaluate, baseline.fitness))
            ours, theirs = race(*batches, rounds=30)
            step = ours / (CANDIDATES * NODES * PERIODS) * 1e9
            detail = f"{ours * 1e3:.2f} ms ({step:.2f} ns a step) against {theirs * 1e3:.1f} ms"
            yield Measurement(f"Simulator, times {name} NumPy", theirs / ours, detail, at_least=40)
            ours, theirs = race(evolve, pymoo, rounds=3)
            detail = f"{ours * 1e3:.1f} ms against {theirs:.2f} s"
            yield Measurement(
                f"GA run, times pymoo on {name} NumPy", theirs / ours, detail, at_least=100
            )
