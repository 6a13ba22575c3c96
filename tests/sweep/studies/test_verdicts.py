from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from sweep.analysis.dataset import CellResults
from sweep.analysis.statistics import estimate
from sweep.studies.claim import Claim, Comparison, Margin
from sweep.studies.explanation import explain
from sweep.studies.rounds import replicates_wanted
from sweep.studies.verdict import intervals, judge

MARGIN = Margin(1.0, "")
# Its mean is 0, and its anytime interval is about ± 0.2.
NOISE = np.tile([-0.24, 0.24], 10)


def claim(*samples, relation="above", threshold=0.0, replicates=None):
    comparisons = []
    for number, values in enumerate(samples):
        cell = CellResults(
            str(number), "", {}, {n: [None] for n in range(replicates or len(values))}
        )
        comparisons.append(Comparison(f"lead {number}", dict(enumerate(values)), [cell]))
    return Claim("", "", comparisons, MARGIN, relation, threshold)


@pytest.mark.parametrize(
    ("relation", "means", "verdict"),
    [
        ("above", (3, 4), "reproduced"),
        ("above", (3, -4), "not reproduced"),
        ("above", (3, 0), "not reproduced"),
        ("above", (0.5,), "not reproduced"),
        ("at least", (3, 0), "reproduced"),
        ("at least", (-0.5,), "reproduced"),
        ("at least", (3, -2), "not reproduced"),
        ("at most", (-3, 0.5), "reproduced"),
        ("at most", (-3, 2), "not reproduced"),
        ("never below", (3, -0.1), "reproduced"),
        ("never below", (3, -0.5), "not reproduced"),
    ],
)
def test_verdicts(relation, means, verdict):
    samples = [10 + mean + NOISE for mean in means]
    assert judge(claim(*samples, relation=relation, threshold=10)).verdict == verdict


def test_a_difference_too_small_to_matter_is_a_finding():
    text = explain(judge(claim(0.25 + NOISE)))
    assert text == "Lead 0 is 0.25 ± 0.21, over 20 replicates. That is too small to matter."


@pytest.mark.parametrize(
    ("mean", "change"),
    [(0.75, "reproduced at half"), (1.5, "not reproduced at twice"), (3, None), (0, None)],
)
def test_a_verdict_that_changes_at_half_or_twice_its_margin_is_flagged(mean, change):
    judgement = judge(claim(mean + NOISE))
    assert judgement.is_fragile == bool(change) == ("fragile" in explain(judgement))
    assert not change or f"it would be {change} the margin." in explain(judgement)


def test_the_interval_that_is_shown_is_the_one_that_decides():
    # Alone, the first comparison would be clearly below zero.
    several = claim(-0.22 + NOISE, *[3 + NOISE] * 9, relation="never below")
    shown = intervals(several)[0]
    assert shown.margin > 0.22 > intervals(claim(NOISE))[0].margin
    assert judge(several).verdict == "reproduced"
    assert f"± {shown.margin:.2f}" in explain(judge(several))


def test_a_fixed_number_of_replicates_gets_the_ordinary_interval_and_asks_for_no_more():
    in_rounds = claim(1.1 + 10 * NOISE)
    fixed = replace(in_rounds, in_rounds=False)
    assert intervals(fixed)[0] == pytest.approx(estimate(1.1 + 10 * NOISE))
    assert (judge(fixed).verdict, judge(fixed).replicates_needed) == ("inconclusive", None)
    assert f"--max-replicates {judge(in_rounds).replicates_needed} " in explain(judge(in_rounds))


@pytest.mark.parametrize("relation", ["above", "at least"])
@pytest.mark.parametrize("samples", [[], [[]], [[5.0]], [[5.0, 5.0]], [5 + NOISE, []]])
def test_missing_data_is_never_support(samples, relation):
    assert judge(claim(*samples, relation=relation)).verdict == "inconclusive"


def test_values_from_half_of_the_replicates_are_no_support():
    judgement = judge(claim(5 + NOISE, replicates=40))
    assert judgement.verdict == "inconclusive" and "missing for lead 0" in explain(judgement)


def test_the_replicates_said_to_be_needed_do_decide_the_claim():
    values = 1.2 + 10 * NOISE
    needed = judge(claim(values)).replicates_needed
    assert judge(claim(np.resize(values, needed + needed % 2))).verdict == "reproduced"
    assert judge(claim(np.resize(values, 2 * int(0.4 * needed)))).verdict == "inconclusive"


def test_only_the_most_doubtful_comparisons_of_open_claims_get_more_replicates():
    decided, doubtful = claim(5 + NOISE), claim(*(n / 10 + 10 * NOISE for n in range(6)), 9 + NOISE)
    planned = dict.fromkeys("0123456", 20)
    assert replicates_wanted([judge(decided)], planned, 640) == planned
    assert list(replicates_wanted([judge(doubtful)], planned, 30).values()) == [30] * 4 + [20] * 3
    planned |= dict.fromkeys("0123", 30)
    assert list(replicates_wanted([judge(doubtful)], planned, 30).values()) == [30] * 6 + [20]


def verdict_after_rounds(means, relation, rng):
    """With a deviation of three margins, from 10 replicates up to 160."""
    values = np.array(means)[:, None] + 3 * rng.normal(size=(len(means), 160))
    planned = {str(number): 10 for number in range(len(means))}
    while True:
        samples = [row[: planned[str(number)]].tolist() for number, row in enumerate(values)]
        judgement = judge(claim(*samples, relation=relation))
        wanted = replicates_wanted([judgement], planned, 160)
        if wanted == planned:
            return judgement.verdict
        planned = wanted


@pytest.mark.parametrize(
    ("means", "relation", "wrong"),
    [
        ([0], "above", "reproduced"),
        ([1] * 3, "above", "not reproduced"),
        ([-1, 5], "at least", "reproduced"),
        ([0] * 6, "at most", "not reproduced"),
    ],
)
def test_at_the_edge_of_a_claim_rounds_err_in_at_most_5_percent(means, relation, wrong):
    rng = np.random.default_rng(0)
    verdicts = Counter(verdict_after_rounds(means, relation, rng) for _ in range(200))
    assert verdicts[wrong] <= 10 and verdicts["inconclusive"] < 195
