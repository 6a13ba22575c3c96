"""Searches that spent unlike amounts are compared at an amount that all of them reached."""

import math

from sweep.analysis.ranking import common_budget
from tests.sweep.analysis.made_up import dataset, setting


def searches(*curves):
    """A setting for each curve of (step, evaluations, fitness), which ends where its search did."""
    data = dataset(*((setting(f"s{n}"), [curve[-1][2]]) for n, curve in enumerate(curves)))
    for cell, curve in zip(data.cells, curves, strict=True):
        cell.results[0].curve = curve
        cell.results[0].metrics |= {"steps": curve[-1][0], "evaluations": curve[-1][1]}
    return data


def test_the_common_budget_is_the_least_that_any_trial_spent():
    data = searches([(30, 100, 1.0)], [(10, 900, 1.0)], [(20, 500, 1.0)])
    assert [common_budget(data.cells, unit) for unit in ("steps", "evaluations")] == [10, 100]


def test_what_a_search_found_after_the_budget_does_not_count():
    result = searches([(1, 10, 0.2), (3, 30, 0.5), (9, 90, 0.9)]).cells[0].results[0]
    assert [result.fitness_by(n, "steps") for n in (1, 2, 3, 8, 50)] == [0.2, 0.2, 0.5, 0.5, 0.9]
    assert [result.fitness_by(n, "evaluations") for n in (10, 89, 90)] == [0.2, 0.5, 0.9]
    assert math.isnan(result.fitness_by(9, "evaluations"))
