"""Choosing service times, as a problem for the algorithms."""

import hashlib
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from engine.core.arrays import Floats
from engine.core.problem import Outcome, Problem, Proof, ProofAttempt, Solvable, as_candidates
from engine.problems.placement.chain import Chain, as_promised, costs, settle
from engine.problems.placement.exact import prove

# By the graph's digest. A proof takes seconds, and many trials of a campaign meet the same chain.
_ATTEMPTS: dict[bytes, ProofAttempt] = {}


class PlacementProblem(Solvable):
    """A gene is one stage's outbound service time. Any vector stands for a feasible one near it."""

    def __init__(self, chain: Chain) -> None:
        super().__init__(chain.graph.earliest, chain.graph.latest)
        self.chain, self.graph = chain, chain.graph

    def evaluate(self, candidates: Floats) -> Floats:
        return -costs(self.graph, as_candidates(self, candidates))

    def solve(self, seconds: float) -> Proof:
        return prove(self.chain, seconds)

    @cached_property
    def _attempt(self) -> ProofAttempt:
        parts = (hashlib.sha256(array.tobytes()).digest() for array in self.graph)
        digest = hashlib.sha256(b"".join(parts)).digest()
        return _ATTEMPTS.setdefault(digest, ProofAttempt())

    def describe(self, solution: Floats) -> Outcome:
        names, graph = self.chain.names, self.graph
        outbound = as_candidates(self, [solution])[0]
        inbound = np.empty_like(outbound)
        settle(graph, outbound, inbound)
        outbound = as_promised(self.chain, outbound)
        cost = settle(graph, outbound, inbound)
        covered = (inbound + graph.time - outbound).astype(int)
        stages = {
            "stage": names,
            "inbound_service_time": inbound.astype(int).tolist(),
            "outbound_service_time": outbound.astype(int).tolist(),
            "net_replenishment_time": covered.tolist(),
            "safety_stock": (self.chain.spread * graph.curves[graph.curve, covered]).tolist(),
            "cost": (graph.weight * graph.curves[graph.curve, covered]).tolist(),
        }
        return Outcome({"cost": cost}, {"stages": stages}, solution=outbound)


def require_placement(problems: Iterator[Problem]) -> None:
    if not isinstance(next(problems), PlacementProblem):
        raise ValueError("this algorithm is for problem=placement. Set that, or use another")
