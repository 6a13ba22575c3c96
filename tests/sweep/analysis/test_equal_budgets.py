"""Searches that spent unlike amounts are compared at an amount that all of them reached."""

import math

import pytest

from engine.algorithms.gradient import Gradient
from engine.algorithms.monte_carlo import MonteCarlo
from engine.core.search import Algorithm
from sweep.analysis.ranking import common_budget
from sweep.config.scheduler import schedule_campaign
from sweep.support.errors import InputError
from tests.engine.instances import mesh_problem, solve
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


def test_a_run_that_stopped_early_keeps_its_last_value():
    data = searches([(5, 1744, 0.7)], [(1, 10, 0.1), (8, 2990, 0.6), (9, 2992, 0.8)])
    for cell in data.cells:
        cell.settings["algorithm.evaluations"] = 3000
    assert common_budget(data.cells, "evaluations") == 2992
    assert [cell.values() for cell in data.at_evaluations(2990).cells] == [{0: 0.7}, {0: 0.6}]
    assert data.at_evaluations(9).finished() == []


def test_the_budget_binds_the_gradient():
    search = solve(Gradient(evaluations=100), mesh_problem(4))
    assert search.evaluations == 97 == solve(Gradient(steps=6), mesh_problem(4)).evaluations
    assert search.fitness == solve(Gradient(steps=6), mesh_problem(4)).fitness


def test_a_budget_changes_an_id_only_where_it_binds():
    def trial(*words):
        return schedule_campaign(["algorithm=gradient", *words]).trials[0].id

    assert trial("algorithm.evaluations=8001") == trial() != trial("algorithm.evaluations=8000")


class Unbounded(Algorithm):
    start, advance = MonteCarlo.start, MonteCarlo.advance


@pytest.mark.parametrize(
    ("algorithm", "reason"),
    [
        ("gradient", "does not cover one step"),
        ("cmaes", "does not cover the first population"),
    ],
)
def test_a_budget_that_cannot_bind_is_refused(algorithm, reason):
    words = ["network=n1", "algorithm.population=5", "algorithm.evaluations=5"]
    if algorithm == "cmaes":
        words[1] = "algorithm.generations=1"
    with pytest.raises(InputError, match=reason):
        schedule_campaign([f"algorithm={algorithm},cga", *words])


@pytest.mark.parametrize("algorithm", ["full_search", f"{__name__}.Unbounded"])
def test_an_algorithm_without_a_budget_is_warned_of(algorithm):
    words = ["network=n1", f"algorithm=cga,{algorithm}", "algorithm.evaluations=50"]
    assert f"algorithm={algorithm} has no field evaluations" in schedule_campaign(words).notes[-1]
