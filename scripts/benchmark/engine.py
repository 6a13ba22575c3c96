"""The simulator against batched NumPy."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from engine.problems.inventory.demand import Gamma
from engine.problems.inventory.mesh import Mesh
from engine.problems.inventory.objective import Weighted
from engine.problems.inventory.problem import InventoryProblem
from scripts.benchmark.measuring import Measurement, one_core, race
from scripts.benchmark.numpy_simulators import DenseSimulator, SparseSimulator

NODES, PERIODS, CANDIDATES = 21, 30, 1024


def measure() -> Iterator[Measurement]:
    rng = np.random.default_rng(0)
    network, demand = Mesh(nodes=NODES).build(rng), Gamma().draw((1, PERIODS, NODES), rng)
    problem = InventoryProblem(network, "out", Weighted(phi=10), demand)
    candidates = problem.sample(CANDIDATES, rng)

    for name, kind in ("sparse", SparseSimulator), ("dense", DenseSimulator):
        baseline = kind(problem, demand[0])
        np.testing.assert_allclose(baseline.fitness(candidates), problem.evaluate(candidates)[:, 0])
        with one_core():
            batches = (partial(f, candidates) for f in (problem.evaluate, baseline.fitness))
            ours, theirs = race(*batches, rounds=30)
        step = ours / (CANDIDATES * NODES * PERIODS) * 1e9
        detail = f"{ours * 1e3:.2f} ms ({step:.2f} ns a step) against {theirs * 1e3:.1f} ms"
        yield Measurement(f"Simulator, times {name} NumPy", theirs / ours, detail, at_least=40)
