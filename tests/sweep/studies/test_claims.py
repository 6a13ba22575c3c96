"""Every claim, on its authors' own figures, and on made-up results where it is false.

A claim that fails on the figures from which its authors drew it is our misreading. Where a paper
prints none, made-up results in which it is true take their place.
"""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from pytest import approx

from sweep.analysis.dataset import Dataset
from sweep.config.scheduler import schedule_campaign
from sweep.core.result import Result
from sweep.studies.ignaciuk2020.tuning_claims import RECOMMENDED, mutation_claims, selection_claims
from sweep.studies.index import STUDIES
from sweep.studies.leads import versus_paper
from sweep.studies.published import published, published_row
from sweep.studies.verdict import judge


def fitness(value):
    return {"metrics": {"fitness": value}}


def front(cost_at_full, cost_at_90):
    table = {"holding_cost": [cost_at_90, cost_at_full], "unmet_demand": [0.101, 0.004]}
    return {"tables": {"front": table}}


def costs(cost, fill_rate, **others):
    return {"metrics": {"holding_cost": cost, "fill_rate": fill_rate, **others}}


def one_factor(name, key, theirs):
    def world(cell, true):
        value = cell[f"algorithm.{key}"]
        if true:
            return fitness(published_row(name, value=value)["fitness"])
        return fitness(0.2 + 0.6 * (value != theirs))

    return world


def table4(cell, true):
    """Our copy of the paper lacks this table's values."""
    return fitness(0.6 + 0.2 * ((cell["algorithm.crossover"] == "two_point") == true))


def table6(cell, true):
    """The table names a setting, and prints no fitness."""
    keys = ["population", "selection", "crossover", "mutation_rate"]
    is_theirs = [cell[f"algorithm.{key}"] for key in keys] == [10, "tournament", "two_point", 0.15]
    return fitness(0.6 + 0.2 * (is_theirs == true))


def weights(cell):
    return {"gamma": cell["objective.gamma"], "phi": cell["objective.phi"]}


def table7(cell, true):
    nodes, algorithm = cell["network.nodes"], cell["algorithm"]
    if true:
        row = published_row("table7", nodes=nodes, algorithm=algorithm, **weights(cell))
        # The table lacks γ = φ = 10, so no claim may read it.
        return fitness(row["fitness"] or float(algorithm != "cga"))
    is_even = len(set(weights(cell).values())) == 1
    return fitness(0.5 + (algorithm == "cga") * (0.01 * (6 - nodes) + 0.02 * is_even))


def policies(name, cell, nout_share=None):
    """The published row, or else OUT's with a share of its cost."""
    row = published_row(name, policy="out" if nout_share else cell["policy"], **weights(cell))
    share = nout_share if nout_share and cell["policy"] == "nout" else 1
    return costs(share * row["cost"], row["fill_rate"])


def table8(cell, true):
    """Of Figure 8, the paper prints only that 98% of the optimum is reached by generation 36."""
    if cell["algorithm"] == "full_search":
        table = {"holding_cost": [20.0], "unmet_demand": [0.0]}
        return {"metrics": {"max_holding_cost": 100.0}, "tables": {"front": table}}
    curve = [(0, 10, 0.1), (36, 370, 0.8 * (0.98 if true else 0.9))]
    return policies("table8", cell, None if true else 1.2) | {"curve": curve}


def table9(cell, true):
    return policies("table9", cell, None if true else 1.2)


def figure12(cell, true):
    """Its values appear only in the figure, which our copy lacks."""
    more = (cell["network.suppliers"] - 4) * (1 if true else -1)
    cost = 100 - more * (30 if cell["policy"] == "nout" else 10)
    return front(2 * cost, cost)


def assistance2018(cell, true):
    """The paper prints costs. Of service it says only "full" and "near full"."""
    nodes = cell["network.nodes"]
    row = published_row("assistance2018", nodes=nodes, demand=cell["demand"])
    cost, fill_rate = (row["cost"], 1.0 if nodes == 3 else 0.99) if true else (2 * row["cost"], 0.9)
    return costs(cost, fill_rate, max_holding_cost=row["worst_cost"])


def nsga2019(cell, true):
    rows = published("nsga2019")
    table = {
        "holding_cost": [row["cost"] for row in rows],
        "unmet_demand": [row["unmet_percent"] / 100 for row in rows],
    }
    return {"tables": {"front": table}} if true else front(200, 100)


def placement(cell, true):
    chain = {key: cell[f"problem.{key}"] for key in ("stages", "instance")}
    row = published_row("placement", **chain)
    gaps = {"placement_ga": row["best_gap"] if true else 20, "iterative_lp": row["lp_gap"]}
    return {"metrics": {"gap": gaps.get(cell["algorithm"], 0) / 100}}


def distribution(cell, true):
    algorithm = "grouped_ga" if (cell["algorithm"] == "grouped_ga") == true else "basic_ga"
    row = published_row("distribution", consumers=cell["problem.consumers"], algorithm=algorithm)
    return {"metrics": {"cost": row["mean"]}}


WORLDS = {
    "table2": one_factor("table2", "population", 10),
    "table3": one_factor("table3", "selection", "tournament"),
    "table5": one_factor("table5", "mutation_rate", 0.15),
}
WORLDS |= {world.__name__: world for world in (table4, table6, table7, table8, table9, figure12)}
WORLDS |= {world.__name__: world for world in (assistance2018, nsga2019, placement, distribution)}


@cache
def scheduled(*words):
    return schedule_campaign(list(words))


def dataset(name, outcome, *overrides):
    schedule = scheduled(f"experiment={name}", *overrides)
    results = []
    for trial in schedule.trials:
        cell = trial.cell
        identity = (trial.id, cell.id, cell.label, trial.replicate, cell.settings)
        results.append(Result(*identity, "finished", 0, **outcome(cell.settings)))
    return Dataset(name, schedule.manifest(), results)


def judgements(name, outcome):
    return STUDIES[name].judge(dataset(name, outcome, "replicates=3"))


def statuses(judgement):
    return {evidence.status for evidence in judgement.evidence}


def test_every_default_study_has_a_world():
    assert set(WORLDS) == {name for name, study in STUDIES.items() if study.default}


@pytest.mark.parametrize("name", WORLDS)
def test_every_comparison_holds_on_the_published_figures_and_fails_where_they_are_wrong(name):
    right = judgements(name, lambda cell: WORLDS[name](cell, True))
    assert right
    for judgement in right:
        assert statuses(judgement) == {"holds"}, judgement.claim.statement
    for judgement in judgements(name, lambda cell: WORLDS[name](cell, False)):
        # A saving cannot be too small and too large at once. The next test has the other.
        if "at most 43%" not in judgement.claim.statement:
            assert statuses(judgement) == {"fails"}, judgement.claim.statement


def test_a_saving_can_be_too_large():
    _, at_most = judgements("table9", lambda cell: policies("table9", cell, 0.4))
    assert statuses(at_most) == {"fails"}


def test_the_published_range_of_savings_is_that_of_the_rows_of_table_9():
    at_least, _ = judgements("table9", lambda cell: table9(cell, True))
    assert [round(at_least.evidence[end].mean) for end in (0, -1)] == [5, 43]
    assert at_least.claim.margin.size == approx(50 * (1 - 67_596 / 71_022))


def test_15_percent_is_not_the_best_rate_where_another_is_clearly_ahead_by_little():
    def outcome(cell):
        return fitness({0.15: 0.88, 0.05: 0.8805}.get(cell["algorithm.mutation_rate"], 0.5))

    best = judgements("table5", outcome)[-1]
    assert best.claim.margin.size == approx((0.8823 - 0.8800) / 2)
    assert (best.claim.statement[:15], best.verdict) == ("15% is the best", "not reproduced")


def test_figure_12_is_judged_on_growing_networks_and_on_ours_beside_them():
    def outcome(cell):
        cost = 100 - cell["network.nodes"] * (cell["policy"] == "nout")
        return front(2 * cost, cost)

    _, theirs, _, ours = judgements("figure12", outcome)
    assert (theirs.verdict, theirs.evidence[0].mean) == ("reproduced", approx(11))
    assert ours.verdict == "not reproduced" and "our design" in ours.claim.statement


@pytest.mark.parametrize("in_rounds", [False, True])
def test_a_claim_and_a_table_give_one_comparison_one_interval(in_rounds):
    rng, one_size = np.random.default_rng(0), ["replicates=5", "network.nodes=3", "demand=gamma"]
    data = dataset("at_scale", lambda cell: fitness(rng.normal(0.8, 0.01)), *one_size)
    data = data.subset(next(iter(data.grouped(data.instance_axes).values())))
    data.manifest = replace(data.manifest, in_rounds=in_rounds)
    table = {each.cell: each for each in versus_paper(data, RECOMMENDED)}
    for claim in (*selection_claims(data), *mutation_claims(data)):
        for evidence in judge(claim).evidence:
            theirs, rival = evidence.comparison.cells
            row = table[rival]
            assert theirs is row.baseline_cell
            assert sum(rival[key] != value for key, value in RECOMMENDED.items()) == 1
            assert (-evidence.mean, evidence.half_width) == row.difference[:2]
            # Dunnett's is about 3 standard errors of 0.006. That of the rounds is far wider.
            assert (evidence.half_width > 0.025) == in_rounds
