import doctest

import pytest

from engine.core import problem, search, streams


@pytest.mark.parametrize("module", [problem, search, streams])
def test_the_examples_of_the_public_classes_run(module):
    outcome = doctest.testmod(module)
    assert outcome.attempted and not outcome.failed
