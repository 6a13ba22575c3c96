"""A user's module, written against the manual of release 0.1.0. Its text is part of trials' ids."""

from dataclasses import dataclass

import numpy as np

import engine


class Bowl(engine.ProblemSettings):
    size: int = 2

    def build(self, streams):
        return BowlInstance(streams.generator("centre").random(self.size))


class BowlInstance(engine.Problem):
    def __init__(self, centre):
        super().__init__(lower=np.zeros(len(centre)), upper=np.ones(len(centre)))
        self.centre = centre

    def evaluate(self, candidates):
        return -np.square(candidates - self.centre).sum(axis=1)

    def describe(self, solution):
        return engine.Outcome(metrics={"cost": float(abs(solution - self.centre).sum())})


@dataclass(kw_only=True)
class Walk(engine.Search):
    streams: engine.Streams
    outcome: engine.Outcome


class RandomWalk(engine.Algorithm):
    tries: int = 30

    def start(self, problem, rng):
        return Walk(rng=rng, streams=engine.Streams(1, 2), outcome=engine.Outcome())

    def advance(self, problem, search, steps):
        candidates = problem.sample(1, search.rng)
        search.record(candidates, problem.score(candidates)[:, 0])
        search.done = search.steps == self.tries


def fittest(fitness, count, rng):
    return np.full(count, fitness.argmax())


def average(first, second, lower, upper, rng):
    return (first + second) / 2, second


def creep(genes, lower, upper, rate, rng):
    return genes + rng.normal(0, 0.05, len(genes))
