from dataclasses import replace

from pytest import approx

import sweep
from sweep.campaigns.datasets import load_dataset
from sweep.config.scheduler import schedule_campaign
from sweep.store.campaign import Store
from sweep.studies.robustness.comparisons import MEAN, answer
from sweep.studies.robustness.report import robustness_sections
from sweep.studies.robustness.scores import (
    NOMINAL,
    PAPERS_GA,
    Case,
    Score,
    cases,
    kept_scores,
    tuned_scores,
)


def score(costs, fill_rate=0.98):
    return Score(dict(enumerate(costs)), dict.fromkeys(range(len(costs)), fill_rate))


def test_the_four_answers_are_paired_by_replicate():
    nominal, stressed = (Case(stress, "tree", "OUT", "best") for stress in (NOMINAL, "Trend"))
    tuned = {
        nominal: score([20, 180, 400]),
        stressed: score([120, 282, 498]),
        nominal._replace(policy="NOUT"): score([0, 160, 380]),
        stressed._replace(policy="NOUT"): score([100, 360, 450], 0.97),
        nominal._replace(optimiser=PAPERS_GA): score([70, 230, 450]),
        stressed._replace(optimiser=PAPERS_GA): score([420, 582, 798]),
    }
    kept = {stressed: score([1, 1, 1], 0.9), stressed._replace(policy="NOUT"): score([1] * 3, 0.94)}
    service, _, stock, nout, rivals, shifts = answer(tuned, kept, "best")

    lost = {column: entry.value.mean for column, entry in service["Trend"].items()}
    assert lost == approx({"OUT": -8, "NOUT": -4, "tree": -6})
    # The changes are 50, 51 and 49 percent of the mean, and Student's t for three is 4.303.
    assert stock["Trend"]["OUT"].value == approx((50, 4.303 / 3**0.5, 3), rel=1e-3)
    # Both policies' changes on one network are one sample.
    assert stock["Trend"]["tree"].value.n == 3
    plain, trend = nout[NOMINAL]["tree"], nout["Trend"]["tree"]
    assert (plain.value.mean, plain.sign, plain.is_at_equal_service) == (approx(-10), -1, True)
    assert (trend.sign, trend.is_at_equal_service) == (0, False)
    assert rivals[NOMINAL]["best"].value.mean == approx(-20)
    assert shifts["Trend"]["best"].value.mean == approx(-30) and NOMINAL not in shifts
    assert rivals[MEAN]["best"].value.mean == approx(-35)


def test_nominal_levels_meet_the_hold_out_of_each_stressed_cell(tmp_path):
    small = {"replicates": 2, "network": "serial", "network.nodes": 2, "policy": "out"}
    small |= {"scenarios": 2, "holdout": 2, "horizon": 40, "algorithm.evaluations": 50}
    local = {"root": str(tmp_path), "executor": "serial", "tracking": "none"}
    sweep.run("experiment=robustness", small | local)
    data = load_dataset(Store(tmp_path, "robustness"))
    cells = cases(data)
    tuned, kept = tuned_scores(cells), kept_scores(cells, "CMA-ES")
    nominal = Case(NOMINAL, "serial", "OUT", "CMA-ES")
    assert len(cells) == 60 and len(kept) == 10
    assert kept[nominal] == tuned[nominal]
    # Every stress reaches the simulator, and outages lose sales.
    assert len({each.cost[0] for each in kept.values()}) == 10
    failing = kept[nominal._replace(stress="Failure rate 0.02")]
    assert sum(failing.fill_rate.values()) < sum(kept[nominal].fill_rate.values())
    tables = robustness_sections(data)[1].blocks
    assert [len(table.rows) for table in tables] == [9, 9, 9, 11, 10]

    theirs = replace(cells[nominal], settings=cells[nominal].settings | {"network": "their.Code"})
    assert kept_scores({nominal: theirs}, "CMA-ES") == {}


def test_the_released_experiment_on_ordering_rules_keeps_its_grid():
    assert len(schedule_campaign(["experiment=ordering_rules", "replicates=1"]).trials) == 72
