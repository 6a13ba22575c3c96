"""Every claim, on made-up results: those of a world where it is true, and where it is false.

A comparison whose sign is flipped, or that reads the wrong cell, fails in one of the two.
"""

import pytest

from sweep.analysis.dataset import Dataset
from sweep.config.scheduler import schedule_campaign
from sweep.core.result import Result
from sweep.studies.index import STUDIES


def fitness(value):
    return {"metrics": {"fitness": value}}


def front(cost_at_full, cost_at_90):
    table = {"holding_cost": [cost_at_90, cost_at_full], "unmet_demand": [0.101, 0.004]}
    return {"tables": {"front": table}}


def table2(cell, true):
    return fitness(0.6 + 0.2 * ((cell["algorithm.population"] == 10) == true))


def table3(cell, true):
    return fitness(0.2 + 0.6 * ((cell["algorithm.selection"] == "tournament") == true))


def table4(cell, true):
    return fitness(0.6 + 0.2 * ((cell["algorithm.crossover"] == "two_point") == true))


def table5(cell, true):
    return fitness(0.6 + 0.2 * ((cell["algorithm.mutation_rate"] == 0.15) == true))


def table6(cell, true):
    keys = ["population", "selection", "crossover", "mutation_rate"]
    is_theirs = [cell[f"algorithm.{key}"] for key in keys] == [10, "tournament", "two_point", 0.15]
    return fitness(0.6 + 0.2 * (is_theirs == true))


def table7(cell, true):
    return fitness(0.5 + 0.01 * cell["network.nodes"] * ((cell["algorithm"] == "cga") == true))


def policies(cell, true, nout_share):
    if cell["algorithm"] == "full_search":
        table = {"holding_cost": [20.0], "unmet_demand": [0.0]}
        return {"metrics": {"max_holding_cost": 100.0}, "tables": {"front": table}}
    fill_rate = 1.0 if cell["objective.phi"] > cell["objective.gamma"] else 0.5
    cost = 100 * fill_rate * (nout_share if cell["policy"] == "nout" else 1)
    curve = [(0, 10, 0.8 if true else 0.4)]
    return {"metrics": {"holding_cost": cost, "fill_rate": fill_rate}, "curve": curve}


def table8(cell, true):
    return policies(cell, true, 0.8 if true else 1.2)


def table9(cell, true):
    return policies(cell, true, 0.8 if true else 1.2)


def figure12(cell, true):
    more = (cell["network.suppliers"] - 4) * (1 if true else -1)
    cost = 100 - more * (30 if cell["policy"] == "nout" else 10)
    return front(2 * cost, cost)


def assistance2018(cell, true):
    cost, fill_rate = (5.0, 1.0) if true else (50.0, 0.9)
    return {"metrics": {"holding_cost": cost, "max_holding_cost": 100.0, "fill_rate": fill_rate}}


def nsga2019(cell, true):
    return front(500 if true else 200, 100)


def placement(cell, true):
    ga_gap = 0.0001 if true else 0.1
    return {"metrics": {"gap": ga_gap if cell["algorithm"] == "placement_ga" else 0.05}}


def distribution(cell, true):
    return {"metrics": {"cost": 100.0 - 10 * ((cell["algorithm"] == "grouped_ga") == true)}}


WORLDS = [table2, table3, table4, table5, table6, table7, table8, table9, figure12]
WORLDS += [assistance2018, nsga2019, placement, distribution]


def judgements(name, outcome):
    schedule = schedule_campaign([f"experiment={name}", "replicates=5"])
    results = []
    for trial in schedule.trials:
        cell = trial.cell
        identity = (trial.id, cell.id, cell.label, trial.replicate, cell.settings)
        results.append(Result(*identity, "finished", 0, **outcome(cell.settings)))
    return STUDIES[name].judge(Dataset(name, schedule.manifest(), results))


def statuses(judgement):
    return {evidence.status for evidence in judgement.evidence}


def test_every_default_study_has_a_world():
    assert {world.__name__ for world in WORLDS} == {n for n in STUDIES if STUDIES[n].default}


@pytest.mark.parametrize("world", WORLDS)
def test_every_comparison_holds_where_the_paper_is_right_and_fails_where_it_is_wrong(world):
    right = judgements(world.__name__, lambda cell: world(cell, True))
    assert right and all(statuses(judgement) == {"holds"} for judgement in right)
    for judgement in judgements(world.__name__, lambda cell: world(cell, False)):
        # A saving cannot be too small and too large at once. The next test has the other.
        if "at most 43%" not in judgement.claim.statement:
            assert statuses(judgement) == {"fails"}, judgement.claim.statement


def test_a_saving_can_be_too_large():
    _, at_most = judgements("table9", lambda cell: policies(cell, True, 0.4))
    assert statuses(at_most) == {"fails"}
