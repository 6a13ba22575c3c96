"""Timing, and the figures that benchmarks report."""

import math
import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from engine.core.arrays import Floats


@dataclass(frozen=True)
class Measurement:
    name: str
    value: float
    detail: str
    at_least: float = -math.inf
    at_most: float = math.inf

    @property
    def met(self) -> bool:
        return self.at_least <= self.value <= self.at_most

    def __str__(self) -> str:
        bounds = {"≥": self.at_least, "≤": self.at_most}
        target = " ".join(
            f"{sign} {bound:g}" for sign, bound in bounds.items() if math.isfinite(bound)
        )
        verdict = f" [target {target}: {'met' if self.met else 'MISSED'}]" if target else ""
        return f"{self.name}: {self.value:.4g}{verdict}  {self.detail}"


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def medians(*measures: Callable[[], ArrayLike], rounds: int = 3) -> Floats:
    """The median result of each. They take turns, so that noise hits all alike."""
    results = np.array([[measure() for measure in measures] for _ in range(rounds)])
    return np.median(results, axis=0)


def race(*works: Callable[[], object], rounds: int) -> Floats:
    """Median seconds of each, after a warm-up."""
    for work in works:
        work()
    return medians(*(partial(seconds, work) for work in works), rounds=rounds)


@contextmanager
def one_core() -> Iterator[None]:
    if not hasattr(os, "sched_setaffinity"):
        yield
        return
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)
