"""The standard analyses, against SciPy, iohinspector and values worked out by hand."""

import json
import os
import subprocess

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from sweep.analysis.anytime import area, ecdf, expected_times
from sweep.analysis.dataset import CellResults
from sweep.analysis.friedman import RankTest, rank_test
from sweep.analysis.signed_ranks import fewest_pairs, signed_rank_test, signs_against
from sweep.analysis.targets import GAPS, Run, scales_of, timed_runs
from tests.sweep.analysis.made_up import search

IOH_TIMES = """
import json, sys, polars, iohinspector
rows, gaps = json.load(sys.stdin)
data = polars.DataFrame(rows, ["data_id", "evaluations", "raw_y"], orient="row")
data = data.with_columns(algorithm_name=polars.lit("a"))
ends = [dict(f_min=gap, f_max=2.0, eval_max=1000) for gap in gaps]
found = [iohinspector.aggregate_running_time(data, **each).iloc[0] for each in ends]
print(json.dumps([[float(row[key]) for row in found] for key in ("success_ratio", "ERT")]))
"""


def cell(*results):
    return CellResults("", "", {}).with_trials(results)


def random_runs(count, seed=0):
    rng = np.random.default_rng(seed)
    hits = np.cumsum(rng.integers(1, 190, (count, len(GAPS))), axis=1)
    return [Run(0, n, np.where(row > 1000, np.inf, row), 1000) for n, row in enumerate(hits)]


@pytest.mark.parametrize("zero", [0, -100, -1e4, 7])
def test_targets_do_not_depend_on_the_zero_and_a_failed_run_reaches_none(zero):
    quick = cell(search([(10, zero), (20, zero + 85), (50, zero + 100)]), search(None, run=1))
    cells = [quick, cell(search([(10, zero), (90, zero + 50)]))]
    (good, failed), (slow,) = timed_runs(cells, scales_of(cells), 0)
    assert good.hits.tolist() == [20, 20] + [50] * 10
    assert slow.hits.tolist() == [90] + [np.inf] * 11
    times = expected_times([good, failed])
    assert (times.success[2], times.time[2]) == (0.5, 50 + 100)


def test_a_proven_bound_is_the_best_value_known_but_a_namesake_is_not():
    curve = [(1, -300), (5, -120)]
    assert scales_of([cell(search(curve, cost=120, bound=100, gap=0.2))])[0] == (-300, -100, True)
    assert scales_of([cell(search(curve, cost=7, bound=5, gap=1))])[0] == (-300, -120, False)


def test_the_ecdf_is_scipys_and_the_area_its_integral():
    runs, budgets = random_runs(9), np.geomspace(1, 1000, 3000)
    hits = np.minimum([run.hits for run in runs], 1e9).ravel()
    expected = stats.ecdf(hits).cdf.evaluate(budgets)
    assert ecdf(runs, budgets) == approx(expected)
    assert area(runs, 1000).mean == approx(expected.mean(), abs=1e-3)


def test_the_interval_is_scipys_bootstrap_and_copies_of_a_run_do_not_narrow_it():
    runs = random_runs(30)
    hits = np.array([run.hits[9] for run in runs])
    level = 1 - 2 * stats.norm.cdf(np.sqrt(30 / 29) * stats.t.ppf(0.025, 29))
    expected = stats.bootstrap(
        [hits],
        lambda sample, axis: np.minimum(sample, 1000).sum(axis) / np.isfinite(sample).sum(axis),
        confidence_level=level,
        method="percentile",
        random_state=0,
    ).confidence_interval
    times = expected_times(runs)
    assert (times.low[9], times.high[9]) == approx(expected, rel=0.04)
    copies = runs * 5 + runs[:3] + [run._replace(instance=1) for run in runs]
    assert np.array(expected_times(copies)) == approx(np.array(times))
    assert area(copies, 1000) == approx(area(runs, 1000))


@pytest.mark.outside
@pytest.mark.skipif("IOH_PYTHON" not in os.environ, reason="IOH_PYTHON names no interpreter")
def test_expected_times_are_iohinspectors():
    rng = np.random.default_rng(1)
    left = np.exp(-np.cumsum(rng.exponential(0.45, (12, 20)), axis=1))
    left[:, 0], left[0, -1] = 1, 0
    steps = range(50, 1001, 50)
    curves = [list(zip(steps, -row, strict=True)) for row in left]
    cells = [cell(*(search(each, run=n, evaluations=1000) for n, each in enumerate(curves)))]
    times = expected_times(next(timed_runs(cells, scales_of(cells), 0)))
    rows = [[n, step, abs(value)] for n, each in enumerate(curves) for step, value in each]
    asked = {"input": json.dumps([rows, GAPS.tolist()]), "text": True, "timeout": 120}
    printed = subprocess.check_output([os.environ["IOH_PYTHON"], "-c", IOH_TIMES], **asked)
    assert 0 < times.success[-1] < 1
    assert np.array(times[:2]) == approx(np.array(json.loads(printed)))


def test_friedmans_test_is_scipys_and_the_critical_difference_demsars():
    fitness = np.random.default_rng(0).integers(0, 5, (14, 4)) + np.arange(4.0)
    test = rank_test(fitness, np.arange(14))
    assert (test.statistic, test.p) == approx(tuple(stats.friedmanchisquare(*fitness.T)))
    assert test.ranks.argmin() == 3
    # Published for 4 classifiers on 14 data sets, in section 3.2.2 of Demšar (2006).
    assert test.critical_difference == approx(1.25, abs=0.005)


def test_bars_join_the_longest_runs_and_all_if_friedmans_test_finds_nothing():
    test = RankTest(np.array([2.0, 1.0, 2.8, 4.5, 2.1]), 0, 0.01, 1.2)
    assert test.groups() == [(1, 2.1), (2, 2.8)]
    assert test._replace(p=0.06).groups() == [(1, 4.5)]


def test_instances_that_repeat_each_other_do_not_raise_the_error_rate(monkeypatch):
    # The same for every sample, and most of the time.
    quantile = stats.studentized_range.isf(0.05, 4, np.inf)
    monkeypatch.setattr(stats.studentized_range, "isf", lambda *_: quantile)
    samples = np.random.default_rng(0).normal(size=(400, 6, 4))
    tests = [rank_test(np.tile(each, (9, 1)), np.tile(np.arange(6), 9)) for each in samples]
    assert 0.02 < np.mean([test.p < 0.05 for test in tests]) < 0.08
    assert np.mean([np.ptp(test.ranks) > test.critical_difference for test in tests]) < 0.08


@pytest.mark.parametrize(("count", "digits"), [(5, 9), (9, 0), (30, 9), (80, 0)])
def test_the_signed_rank_test_is_scipys(count, digits):
    differences = np.random.default_rng(count).normal(-1, 2, count).round(digits)
    assert signed_rank_test(differences) == (-1, approx(stats.wilcoxon(differences).pvalue))


@pytest.mark.parametrize("rivals", [1, 4, 15])
def test_signs_need_more_replicates_with_more_rivals(rivals):
    for count, sign in (fewest_pairs(rivals), 1), (fewest_pairs(rivals) - 1, 0):
        ahead = [{n: n + 1.0 for n in range(count)}] * rivals
        assert signs_against(dict.fromkeys(range(count), 0.0), ahead) == [sign] * rivals
