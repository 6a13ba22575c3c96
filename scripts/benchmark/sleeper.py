"""A problem whose trials sleep, so that a small machine can keep many workers busy."""

import os
import time

import numpy as np

from engine import Outcome, Problem, ProblemSettings, Streams


class Sleepers(ProblemSettings):
    seconds: float = 0.05

    def build(self, streams: Streams) -> Problem:
        return Sleeper(streams.generator("centre").random(4), self.seconds)

    def seconds_per_evaluation(self) -> float:
        return self.seconds / 500


class Sleeper(Problem):
    def __init__(self, centre: np.ndarray, seconds: float) -> None:
        super().__init__([0] * 4, [1] * 4)
        self.centre, self.seconds = centre, seconds

    def evaluate(self, candidates: np.ndarray) -> np.ndarray:
        return -np.square(candidates - self.centre).sum(axis=1)

    def describe(self, solution: np.ndarray) -> Outcome:
        time.sleep(self.seconds)
        return Outcome({"worker": os.getpid()})


def nap(seconds: float, n: int) -> float:
    """`n` only tells the cells apart."""
    time.sleep(seconds)
    return seconds
