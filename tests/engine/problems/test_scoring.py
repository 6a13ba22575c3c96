"""What every built-in problem's scoring promises a caller."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from engine.problems.inventory.demand import Gamma
from engine.problems.inventory.mesh import Mesh
from engine.problems.inventory.objective import Weighted
from engine.problems.inventory.problem import InventoryProblem
from sweep.config.scheduler import schedule_campaign
from tests.engine.instances import mesh_problem


@pytest.fixture(params=["inventory", "placement", "distribution"])
def problem(request):
    return schedule_campaign([f"problem={request.param}"]).trials[0].build()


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


@pytest.mark.parametrize("policy", ["out", "nout"])
def test_narrow_vectors_score_to_the_last_bit(policy):
    rng = np.random.default_rng(0)
    network = Mesh(nodes=12, cyclic=True).build(rng)
    network = replace(network, preparation=np.minimum(rng.integers(3, size=12), 1))
    problem = InventoryProblem(
        network, policy, Weighted(), Gamma().draw((1, 30, 12), rng), warmup=3
    )
    kernels = set()
    for count in range(1, 18):
        candidates, (function, data) = problem.sample(count, rng), problem.kernel_for(count)
        assert (function(data, candidates) == problem.evaluate(candidates)).all()
        kernels.add(function)
    assert len(kernels) == 3
