"""The runs of an instance are nested in it."""

import numpy as np
import pytest

from sweep.analysis.baseline import versus_baseline
from sweep.analysis.dataset import Dataset
from sweep.analysis.mean_run import mean_runs
from sweep.analysis.scores import final_fitness, scores_on_instance
from sweep.core.manifest import Manifest
from sweep.core.result import Result

CAMPAIGNS = 400


def nested(table):
    """From settings × replicates × runs. NaN is a failed trial."""
    results = []
    for (cell, replicate, run), value in np.ndenumerate(table):
        identity = (f"{cell}/{replicate}/{run}", str(cell), "", replicate, {"algorithm": str(cell)})
        status = "failed" if np.isnan(value) else "finished"
        metrics = {"fitness": float(value), "evaluations": 30, "steps": 2}
        results.append(Result(*identity, status, 0, metrics, run=run))
    return Dataset("made up", Manifest(), results)


def share_of_verdicts(tables):
    verdicts = [versus_baseline(nested(each), {"algorithm": "0"})[0].verdict for each in tables]
    return np.mean([verdict != "not separable" for verdict in verdicts])


def test_the_error_rate_holds_where_runs_as_instances_would_break_it():
    rng = np.random.default_rng(0)
    # Neither setting is better on average, but each instance suits one of them.
    ease = 10 * rng.normal(size=(CAMPAIGNS, 1, 8, 1))
    tables = ease + rng.normal(size=(CAMPAIGNS, 2, 8, 1)) + rng.normal(size=(CAMPAIGNS, 2, 8, 10))
    rates = share_of_verdicts(tables), share_of_verdicts(tables.reshape(CAMPAIGNS, 2, 80, 1))
    print(rates)
    assert 0.025 < rates[0] < 0.075
    assert rates[1] > 0.3


def test_the_runs_of_a_lone_replicate_decide_for_that_instance():
    tables = np.random.default_rng(1).normal(size=(CAMPAIGNS, 2, 1, 25))
    print(share_of_verdicts(tables))
    assert 0.025 < share_of_verdicts(tables) < 0.075
    tables[:, 1] += 1.5
    assert share_of_verdicts(tables[:40]) > 0.9


def test_a_failed_run_lowers_its_replicates_mean():
    data = nested(np.array([[[4, 6], [1, 1]], [[8, np.nan], [2, 2]]]))
    assert data.cells[1].values() == {0: 8, 1: 2}
    # The worst of replicate 0 is 4 and the widest gap is 4, so the failure scores 0.
    assert scores_on_instance(data.cells, final_fitness) == [{0: 5, 1: 1}, {0: 4, 1: 2}]


def test_pictures_and_budgets_take_the_mean_of_all_runs():
    data = nested(np.array([[[4.0, 6.0], [1.0, 1.0]]]))
    first, second = data.cells[0].runs[0]
    first.curve, second.curve = [(0, 10, 1.0), (2, 30, 4.0)], [(0, 10, 2.0), (1, 20, 6.0)]
    assert mean_runs(data.cells[0])[0].curve == [(0, 10, 1.5), (1, 20, 3.5), (2, 30, 5.0)]
    assert data.at_evaluations(20).cells[0].values() == pytest.approx({0: 3.5})
