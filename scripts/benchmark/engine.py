"""The simulator against batched NumPy, and the GA against pymoo's."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.problem import Problem
from pymoo.optimize import minimize

from engine.algorithms.cga import ContinuousGA
from engine.arrays import Floats
from engine.inventory.demand import Gamma
from engine.inventory.mesh import Mesh
from engine.inventory.objective import Weighted
from engine.inventory.problem import InventoryProblem
from scripts.benchmark.measuring import Figure, one_core, race

NODES, PERIODS, GENERATIONS, PHI = 21, 30, 1500, 10


class NumpySimulator(Problem):
    """OUT, with one Python loop, over periods. Nodes, links and candidates are all vectorised."""

    def __init__(self, problem: InventoryProblem, demand: Floats) -> None:
        super().__init__(n_var=NODES, n_obj=1, xl=problem.lower, xu=problem.upper)
        network, self.demand = problem.network, demand[0][:, :, None]
        self.highest_cost = problem.scoring.max_holding_cost
        self.fractions = network.between_nodes.toarray()
        self.longest = int(network.lead_time.max())
        # Row (delay, buyer) gives the fraction from each node, and in a last column from sources.
        routes = np.zeros((self.longest, NODES, NODES + 1))
        links = (network.lead_time - 1, network.buyer, np.minimum(network.supplier, NODES))
        np.add.at(routes, links, network.fraction)
        self.routes = routes.reshape(-1, NODES + 1)

    def fitness(self, candidates: Floats) -> Floats:
        level = np.ascontiguousarray(candidates.T)
        stock, on_order = level.copy(), np.zeros_like(level)
        arrivals = np.zeros((PERIODS + self.longest + 1, *level.shape))
        share = np.ones((NODES + 1, len(candidates)))
        held, sold = np.zeros(len(candidates)), np.zeros(len(candidates))
        for period, demand in enumerate(self.demand):
            order = np.maximum(level - stock - on_order, 0)
            stock += arrivals[period]
            sales = np.minimum(stock, demand)
            stock -= sales
            asked = self.fractions @ order
            shipped = np.minimum(stock, asked)
            np.divide(shipped, np.maximum(asked, 1e-300), out=share[:NODES])
            stock -= shipped
            lots = (self.routes @ share).reshape(self.longest, *level.shape)
            lots *= order
            arrivals[period + 1 : period + 1 + self.longest] += lots
            on_order += lots.sum(axis=0) - arrivals[period]
            held += stock.sum(axis=0)
            sold += sales.sum(axis=0)
        return np.maximum(1 - held / self.highest_cost, 0) * (sold / self.demand.sum()) ** PHI

    def _evaluate(self, x: Floats, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        out["F"] = -self.fitness(x)


def measure() -> Iterator[Figure]:
    rng = np.random.default_rng(0)
    network, demand = Mesh(nodes=NODES).build(rng), Gamma().draw((1, PERIODS, NODES), rng)
    problem = InventoryProblem(network, "out", Weighted(phi=PHI), demand)
    baseline, candidates = NumpySimulator(problem, demand), problem.sample(1024, rng)
    np.testing.assert_allclose(baseline.fitness(candidates), problem.evaluate(candidates)[:, 0])

    def our_ga() -> None:
        algorithm = ContinuousGA(generations=GENERATIONS, patience=None)
        algorithm.advance(problem, algorithm.start(problem, rng), GENERATIONS)

    def pymoo_ga() -> None:
        minimize(baseline, GA(pop_size=10), ("n_gen", GENERATIONS), seed=0)

    with one_core():
        ours, theirs = race(
            lambda: problem.evaluate(candidates), lambda: baseline.fitness(candidates), rounds=50
        )
        step = ours / (1024 * NODES * PERIODS) * 1e9
        detail = f"{ours * 1e3:.2f} ms against {theirs * 1e3:.1f} ms; {step:.2f} ns a node and period"
        yield Figure("Simulator, times NumPy", theirs / ours, detail, at_least=40)
        ours, theirs = race(our_ga, pymoo_ga, rounds=3)
        detail = f"{ours * 1e3:.1f} ms against {theirs:.2f} s"
        yield Figure("GA run, times pymoo", theirs / ours, detail, at_least=100)
