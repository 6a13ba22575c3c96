"""The targets of each instance, and the evaluations at which each run reached them."""

import math
from collections.abc import Iterator, Sequence
from statistics import fmean, median
from typing import NamedTuple

import numpy as np

from engine.core.arrays import Floats
from sweep.analysis.dataset import CellResults
from sweep.core.result import Result

# What is left of the way from the start to the best value known, as in Moré and Wild (2009).
# Unlike a percentage of the best value, it does not depend on where the fitness has its zero.
GAPS = np.array([0.5, 0.2, 0.1, 0.05, 0.02, 0.01, 5e-3, 2e-3, 1e-3, 5e-4, 2e-4, 1e-4])
_ROUNDING = 1e-12


class Scale(NamedTuple):
    """The two ends between which the targets of one replicate's instance lie."""

    start: float
    best: float
    is_bound: bool

    @property
    def targets(self) -> Floats:
        return np.asarray(self.best - GAPS * (self.best - self.start) - _ROUNDING * abs(self.best))


class Run(NamedTuple):
    instance: int
    # The sample that it is part of: its replicate, or the run itself if there is only one.
    draw: int
    # The evaluations that it took to each target, or infinity.
    hits: Floats
    spent: float


def shared_replicates(cells: Sequence[CellResults]) -> set[int]:
    return set.intersection(*({run.replicate for run in cell.trials()} for cell in cells))


def scales_of(cells: Sequence[CellResults]) -> dict[int, Scale]:
    """Of one instance, for each replicate that all its cells tried and some run finished."""
    scales = {}
    for number in sorted(shared_replicates(cells)):
        if runs := [run for cell in cells for run in cell.runs.get(number, ()) if len(run.curve)]:
            best, bounds = max(run.curve[-1][2] for run in runs), list(_ceilings(runs))
            start = median(run.curve[0][2] for run in runs)
            scales[number] = Scale(start, max(best, min(bounds, default=best)), bool(bounds))
    return scales


def _ceilings(runs: Sequence[Result]) -> Iterator[float]:
    """Proven bounds, which are on a cost of which the fitness is the negative."""
    for run in runs:
        cost, bound = (run.metrics.get(name, math.nan) for name in ("cost", "bound"))
        if "gap" in run.metrics and math.isfinite(bound) and math.isclose(-cost, run.curve[-1][2]):
            yield -bound


def timed_runs(
    cells: Sequence[CellResults], scales: dict[int, Scale], instance: int
) -> Iterator[list[Run]]:
    """For each of an instance's cells. A failed run costs as much as its cell's mean run."""
    shared = shared_replicates(cells)
    targets = {number: scale.targets for number, scale in scales.items()}
    spent = [[_spent(run) for run in cell.finished()] for cell in cells]
    for cell, own in zip(cells, spent, strict=True):
        usual = fmean(own or [each for others in spent for each in others] or [0.0])
        yield [
            Run(
                instance,
                cell.sample_of(run),
                _hits(run, targets.get(run.replicate)),
                _spent(run) if run.finished else usual,
            )
            for run in cell.trials()
            if run.replicate in shared
        ]


def _spent(run: Result) -> float:
    return run.metrics.get("evaluations", 0.0)


def _hits(run: Result, targets: Floats | None) -> Floats:
    if targets is None or not run.finished or not len(run.curve):
        return np.full(len(GAPS), np.inf)
    _, evaluations, fitness = np.asarray(run.curve, float).T
    return np.append(evaluations, np.inf)[np.searchsorted(fitness, targets)]
