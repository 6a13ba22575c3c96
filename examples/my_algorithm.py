"""A (1+λ) evolution strategy, whose step grows after a success and shrinks after a failure."""

from dataclasses import dataclass

import numpy as np

from engine import Algorithm, Search


@dataclass(kw_only=True)
class State(Search):
    step: float


class Strategy(Algorithm):
    evaluations: int = 2000
    children: int = 10
    first_step: float = 0.2

    def start(self, problem, rng):
        return State(rng=rng, step=self.first_step)

    def advance(self, problem, search, steps):
        if len(search.best):
            noise = search.rng.normal(size=(self.children, len(search.best)))
            moved = search.best + search.step * (problem.upper - problem.lower) * noise
            candidates = np.clip(moved, problem.lower, problem.upper)
        else:
            candidates = problem.sample(self.children, search.rng)
        search.record(candidates, problem.score(candidates)[:, 0])
        search.step *= 0.9 if search.stale_steps else 1.1
        search.done = search.evaluations + self.children > self.evaluations
