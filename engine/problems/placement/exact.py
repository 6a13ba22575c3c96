"""Proving a placement optimal: pass messages, drop hopeless labels, and give the rest to HiGHS."""

import time
from collections.abc import Callable

import numpy as np

from engine.core.arrays import Floats
from engine.core.problem import Proof
from engine.jit.compilation import compile_timer
from engine.problems.placement import milp
from engine.problems.placement.chain import Chain, settle
from engine.problems.placement.messages import build_model, decode, sweep, without

_TOLERANCE = 1e-9
# The passes have stalled once a round of them closes less than this share of the gap.
_ROUND, _LEAST_PROGRESS = 200, 0.05
_LARGEST_MILP = 3_000_000


def prove(chain: Chain, seconds: float) -> Proof:
    with compile_timer() as compiling:
        begun = time.perf_counter()
        return _Prover(chain).run(lambda: seconds - (time.perf_counter() - begun - compiling()))


class _Prover:
    """Holds the best solution and the best bound, and brings them together."""

    def __init__(self, chain: Chain) -> None:
        self.graph = chain.graph
        self.structure, self.labels = build_model(chain)
        self.best, self.cost, self.bound = np.empty(0), np.inf, 0.0
        self.consider(self.graph.earliest.astype(np.float64))
        self.penalty = 2 * self.cost

    @property
    def gap(self) -> float:
        return self.cost - self.bound

    def run(self, seconds_left: Callable[[], float]) -> Proof:
        def is_open() -> bool:
            return self.gap > _TOLERANCE * self.cost and seconds_left() > 0

        while is_open():
            gap = self.gap
            for _ in range(_ROUND):
                if is_open():
                    self.tighten()
            stalled = self.gap > (1 - _LEAST_PROGRESS) * gap
            if stalled and is_open() and milp.size(self.structure, self.labels) < _LARGEST_MILP:
                model = (self.graph, self.structure, self.labels)
                found, bound = milp.finish(*model, self.cost, max(seconds_left(), 1e-3))
                self.bound = max(self.bound, bound)
                if found is not None:
                    self.consider(found)
                break
        return Proof(self.best, self.cost if self.gap <= _TOLERANCE * self.cost else self.bound)

    def consider(self, outbound: Floats) -> None:
        cost = settle(self.graph, outbound, np.empty_like(outbound))
        if cost < self.cost:
            self.best, self.cost = outbound, cost

    def tighten(self) -> None:
        """Pass messages both ways, and drop the labels that cannot beat the best solution."""
        model = (self.graph, self.structure, self.labels)
        regret = np.empty(len(self.labels.value))
        bound = sweep(*model, False, self.penalty, regret)
        self.consider(decode(*model, self.penalty))
        self.bound = max(self.bound, sweep(*model, True, self.penalty, regret))
        # The best solution's own labels survive, so a bound on the rest is a bound on all.
        hopeless = bound + regret > self.cost * (1 + _TOLERANCE)
        if hopeless.any():
            self.labels = without(self.structure, self.labels, hopeless)
