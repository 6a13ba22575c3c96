"""The limit on a grid's cells does not hold for a space that is only sampled."""

import pytest

import sweep
from tests.sweep.helpers import LOCAL


def test_a_million_choices_can_be_tuned_and_sampled_but_not_run():
    def total(a, b, c):
        return {"loss": a + b + c}

    choices = {f"function.{name}": range(100) for name in "abc"}
    starts = [{f"function.{name}": 0 for name in "abc"}]
    campaign = [{"function": total, **choices, "tune.start": starts}, *LOCAL]
    assert sweep.tune(*campaign, "tune.budget=20").best == starts[0]
    assert sweep.run(*campaign, "samples=4").num_rows == 4
    with pytest.raises(sweep.InputError, match="1,000,000 cells, over the limit"):
        sweep.run(*campaign)
