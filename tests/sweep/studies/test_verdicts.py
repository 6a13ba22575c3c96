import numpy as np
import pytest

from sweep.studies.study import judge

NOISE = np.random.default_rng(0).normal(size=(4, 12))


def series(values):
    return dict(enumerate(values))


@pytest.mark.parametrize(
    ("shifts", "verdict"),
    [
        ((3, 4), "reproduced"),
        ((3, -4), "not reproduced"),
        ((0, -4), "not reproduced"),
        ((3, 0), "inconclusive"),
    ],
)
def test_verdicts(shifts, verdict):
    margins = {str(n): series(NOISE[n] - NOISE[n].mean() + shift) for n, shift in enumerate(shifts)}
    assert judge("", margins).verdict == verdict


@pytest.mark.parametrize("margins", [{}, {"a": {}}, {"a": {0: 5.0}}, {"a": series([0, 0, 0])}])
def test_too_little_data_is_inconclusive(margins):
    assert judge("", margins).verdict == "inconclusive"
