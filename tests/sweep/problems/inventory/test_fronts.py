import numpy as np
from pytest import approx

from sweep.problems.inventory.fronts import cost_at


def test_cost_is_interpolated_along_the_front_only():
    points = np.array([[10, 0.2], [30, 0.0], [99, 0.1]])
    assert cost_at(points, 0.9) == approx(20) and np.isnan(cost_at(points, 0.7))
