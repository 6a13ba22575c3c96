import pytest
from pytest import approx

import sweep
from tests.golden import pins, trials
from tests.golden.defaults import options

PINNED = pins.read("trials")
CHANGED_ID = """The id of this trial has changed, so stored campaigns would run it again.
Leave a new setting out of the id while it is at its default. If you raised
engine.NUMERICS_VERSION, delete tests/golden/trials.json, and run: python -m tests.golden.record"""
CHANGED_RESULT = """This trial has a new {} under its old id, so campaigns would mix stale results
with fresh ones. Undo the change, or put it behind a new setting. If the old result was wrong, raise
engine.NUMERICS_VERSION, delete tests/golden/trials.json, and run: python -m tests.golden.record"""


@pytest.mark.parametrize("case", trials.CASES)
def test_a_trial_keeps_its_id_and_its_result(case):
    assert case in PINNED, "This case is new. Pin it with: python -m tests.golden.record"
    expected, found = dict(PINNED[case]), trials.run(case)
    assert found["trial"] == expected.pop("trial"), CHANGED_ID
    for name, value in expected.items():
        # The tolerance allows for another processor's last digits.
        assert found[name] == approx(value, rel=1e-9, abs=1e-12), CHANGED_RESULT.format(name)


def test_every_option_and_operator_has_a_trial():
    where_and_how = ("experiment", "executor", "tracking")
    wanted = {f"{group}={option}" for group, option in options() if group not in where_and_how}
    for key in ["policy", *(f"algorithm.{role}" for role in trials.OPERATORS)]:
        with pytest.raises(sweep.InputError, match="Choose from") as refusal:
            sweep.run(f"{key}=unknown")
        choices = str(refusal.value).partition("Choose from: ")[2].rstrip(".").split(", ")
        wanted |= {f"{key}={choice}" for choice in choices}
    missing = wanted - {word for case in trials.CASES for word in case.split()}
    assert not missing, "Add a case for each of these to tests/golden/trials.py."
