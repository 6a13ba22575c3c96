"""The best fitness so far, against the work that was spent."""

from collections.abc import Mapping, Sequence
from statistics import fmean

import numpy as np

from engine.core.arrays import Floats
from sweep.analysis.statistics import estimate
from sweep.core.result import Result, Unit
from sweep.reports import plots

PAIRED = (
    "Means on the same replicates. A band is the 95% interval of the paired difference from the "
    "line that ends highest. It holds for one budget and one setting, and so is no verdict."
)
_POINTS = 60
# More would not move a line that one can see.
_MOST_REPLICATES = 300


def convergence(
    results: Sequence[Result], label: str, unit: Unit = "evaluations", colour: str | None = None
) -> plots.Panel:
    """The mean and its interval. A search that has stopped keeps its last value."""
    results = _first(results)
    budgets = _budgets(results, unit)
    fitness = _fitness(results, budgets, unit)
    return _line(budgets, fitness, fitness, label, colour)


def mean_convergence(
    results: Sequence[Result], label: str, colour: str | None = None
) -> plots.Panel:
    """Without a band, for a panel of many lines."""
    results = _first(results)
    budgets = _budgets(results, "evaluations")
    means = _fitness(results, budgets, "evaluations").mean(axis=1)
    style = {"marker": "o" if len(budgets) == 1 else "", "linestyle": "-", "linewidth": 1}
    return plots.points(budgets, means, label, color=colour, **style)


def paired_convergence(
    settings: Mapping[str, Mapping[int, Result]],
    unit: Unit = "evaluations",
    colours: Mapping[str, str] | None = None,
) -> list[plots.Panel]:
    """A line for each setting of one instance, from its results by replicate."""
    settings = {name: results for name, results in settings.items() if results}
    replicates = [set(results) for results in settings.values()]
    shared = sorted(set.intersection(*replicates))[:_MOST_REPLICATES] if replicates else []
    if not shared:
        return []
    paired = {name: [results[number] for number in shared] for name, results in settings.items()}
    leader = max(paired.values(), key=lambda each: fmean(r.metrics["fitness"] for r in each))
    lines = []
    for name, results in paired.items():
        budgets = _budgets(results, unit)
        fitness = _fitness(results, budgets, unit)
        behind = fitness - _fitness(leader, budgets, unit)
        lines.append(_line(budgets, fitness, behind, name, (colours or {}).get(name)))
    return lines


def against_time(results: Sequence[Result], label: str, colour: str | None = None) -> plots.Panel:
    """Takes each trial's evaluations as evenly spread over its seconds."""
    results = _first(results)
    shares = np.geomspace(0.005, 1, _POINTS)
    fitness = [
        fmean(r.fitness_by(share * r.metrics["evaluations"], "evaluations") for r in results)
        for share in shares
    ]
    seconds = fmean(result.metrics["seconds"] for result in results)
    return plots.points(shares * seconds, fitness, label, marker="", linestyle="-", color=colour)


def _first(results: Sequence[Result]) -> list[Result]:
    return sorted(results, key=lambda result: result.replicate)[:_MOST_REPLICATES]


def _budgets(results: Sequence[Result], unit: Unit) -> Floats:
    """From where every trial has a result to where the last one ends."""
    axis = 0 if unit == "steps" else 1
    first = max((result.curve[0][axis] for result in results if len(result.curve)), default=1)
    last = max((result.metrics[unit] for result in results), default=1)
    return np.unique(np.geomspace(max(first, 1), max(last, first, 1), _POINTS).round())


def _fitness(results: Sequence[Result], budgets: Floats, unit: Unit) -> Floats:
    """Budgets × results."""
    return np.array([[result.fitness_by(budget, unit) for result in results] for budget in budgets])


def _line(
    budgets: Floats, fitness: Floats, varying: Floats, label: str, colour: str | None
) -> plots.Panel:
    """The means of `fitness`, with the intervals of `varying`."""
    points = [
        estimate(spread)._replace(mean=estimate(values).mean)
        for values, spread in zip(fitness, varying, strict=True)
    ]
    return plots.band(budgets, points, label, marker="o" if len(budgets) == 1 else "", color=colour)
