"""What every built-in problem's scoring promises a caller."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from sweep.config.planner import plan_campaign
from tests.engine.instances import mesh_problem


@pytest.fixture(params=["inventory", "placement", "distribution"])
def problem(request):
    return plan_campaign([f"problem={request.param}"]).trials[0].build()


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda rows: rows[:, 1:], "shape"),
        (lambda rows: np.hstack([rows, rows]), "shape"),
        (lambda rows: rows[0], "shape"),
        (lambda rows: rows + 1j, "real numbers"),
        (lambda rows: rows.astype(str), "real numbers"),
        (lambda rows: rows * np.nan, "genes must be finite"),
        (lambda rows: rows + np.inf, "genes must be finite"),
    ],
)
def test_malformed_candidates_are_refused(problem, spoil, message):
    candidates = spoil(problem.sample(3, np.random.default_rng(0)))
    for method in (problem.score, problem.evaluate):
        with pytest.raises(ValueError, match=message):
            method(candidates)


def test_any_real_type_and_layout_gives_the_same_scores(problem):
    whole = problem.sample(3, np.random.default_rng(0)).round()
    for same in (whole.astype(int), whole.astype(np.float32), np.asfortranarray(whole)):
        assert np.array_equal(problem.score(same), problem.score(whole))


def test_threads_do_not_disturb_each_other():
    problem = mesh_problem(21, scenarios=16)
    batches = [problem.sample(200, np.random.default_rng(seed)) for seed in range(16)]

    def measure(batch):
        return np.hstack([problem.score(batch), problem.slope(batch, None).gradients])

    expected = [measure(batch) for batch in batches]
    with ThreadPoolExecutor(4) as threads:
        assert np.array_equal(list(threads.map(measure, batches)), expected)
