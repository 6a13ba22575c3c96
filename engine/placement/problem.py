"""Choosing service times, as a problem for the algorithms."""

from collections.abc import Iterator

import numpy as np

from engine.arrays import Floats
from engine.placement.chain import Chain, costs, settle
from engine.placement.exact import prove
from engine.problem import Outcome, Problem, Proof, Solvable


class PlacementProblem(Solvable):
    """A gene is one stage's outbound service time. Any vector stands for a feasible one near it."""

    def __init__(self, chain: Chain) -> None:
        super().__init__(chain.graph.earliest, chain.graph.latest)
        self.chain, self.graph = chain, chain.graph

    def evaluate(self, candidates: Floats) -> Floats:
        return -costs(self.graph, np.ascontiguousarray(candidates))

    def solve(self, seconds: float) -> Proof:
        return prove(self.chain, seconds)

    def describe(self, solution: Floats) -> Outcome:
        names, graph = self.chain.names, self.graph
        outbound, inbound = solution.copy(), np.empty_like(solution)
        cost = settle(graph, outbound, inbound)
        covered = (inbound + graph.time - outbound).astype(int)
        stages = {
            "stage": names,
            "inbound_service_time": inbound.astype(int).tolist(),
            "outbound_service_time": outbound.astype(int).tolist(),
            "net_replenishment_time": covered.tolist(),
            "safety_stock": (self.chain.spread * graph.roots[covered]).tolist(),
            "cost": (graph.weight * graph.roots[covered]).tolist(),
        }
        return Outcome({"cost": cost}, {"stages": stages}, solution=outbound)


def require_placement(problems: Iterator[Problem]) -> None:
    if not isinstance(next(problems), PlacementProblem):
        raise ValueError("this algorithm is for problem=placement. Set that, or use another")
