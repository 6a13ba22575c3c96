"""The runs on one instance as one result, for pictures whose bands are over instances."""

from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean

import numpy as np

from sweep.analysis.dataset import CellResults
from sweep.core.result import Result


def mean_runs(cell: CellResults) -> dict[int, Result]:
    """By sample, with the mean metrics and curves of its runs. All else is the first run's."""
    return {number: _mean_run(runs) for number, runs in cell.samples().items()}


def _mean_run(runs: Sequence[Result]) -> Result:
    first = runs[0]
    if len(runs) == 1:
        return first
    shared = [name for name in first.metrics if all(name in run.metrics for run in runs)]
    metrics = {name: sum(run.metrics[name] for run in runs) / len(runs) for name in shared}
    # The mean curve goes on until the longest run ends.
    metrics |= {n: max(run.metrics[n] for run in runs) for n in ("steps", "evaluations")}
    return replace(first, metrics=metrics, curve=_mean_curve(runs), logged=_mean_logged(runs))


def _mean_curve(runs: Sequence[Result]) -> list[tuple[int, int, float]]:
    """From where every run has a value."""
    curves = [np.asarray(run.curve) for run in runs]
    if not all(map(len, curves)):
        return []
    budgets = np.unique(np.concatenate([curve[:, 1] for curve in curves]))
    budgets = budgets[budgets >= max(curve[0, 1] for curve in curves)]
    reached = np.array([each[np.searchsorted(each[:, 1], budgets, "right") - 1] for each in curves])
    steps, fitness = reached[:, :, 0].max(axis=0), reached[:, :, 2].mean(axis=0)
    return list(zip(map(int, steps), map(int, budgets), fitness.tolist(), strict=True))


def _mean_logged(runs: Sequence[Result]) -> dict[str, list[list[float]]]:
    values: dict[str, dict[int, list[float]]] = {}
    for name, curve in (item for run in runs for item in run.logged.items()):
        for step, value in curve:
            if np.isfinite(value):
                values.setdefault(name, {}).setdefault(step, []).append(value)
    return {
        name: [[step, fmean(each)] for step, each in sorted(by_step.items())]
        for name, by_step in values.items()
    }
