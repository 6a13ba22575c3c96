"""A problem of your own: sweep run problem=newsvendor.Newsvendor problem.products=5,20"""

import numpy as np

import engine


class Newsvendor(engine.ProblemSettings):
    """Each field becomes a key, such as problem.products."""

    products: int = 5
    margin: float = 0.4

    def build(self, streams):
        rng = streams.generator("demand")
        return Stall(
            rng.poisson(rng.uniform(5, 50, self.products), (50, self.products)), self.margin
        )


class Stall(engine.Problem):
    """A gene is how much of one product to buy each day. What is left over is thrown away."""

    def __init__(self, demand, margin):
        super().__init__(lower=np.zeros(demand.shape[1]), upper=demand.max(axis=0))
        self.demand, self.margin = demand, margin

    def evaluate(self, candidates):
        sold = np.minimum(candidates[:, None, :], self.demand).mean(axis=1)
        return ((1 + self.margin) * sold - candidates).sum(axis=1)

    def describe(self, solution):
        fill_rate = np.minimum(solution, self.demand).sum() / self.demand.sum()
        return engine.Outcome(metrics={"fill_rate": fill_rate})
