"""Standard output holds only a command's results."""

import json
from pathlib import Path

import pytest

from tests.sweep.helpers import LOCAL, faulty, start

pytestmark = pytest.mark.slow


def test_whatever_a_users_code_prints_goes_to_standard_error():
    words = [*faulty("print"), "algorithm=monte_carlo", "algorithm.generations=2", *LOCAL]
    with Path("faults.py").open("a") as module:
        module.write("import atexit; atexit.register(print, 'at exit'); print('at import')\n")
    out, err = start("run", *words, "--json").communicate(timeout=120)
    assert json.loads(out)["ran"] == 1
    for text in ("at import", "from Python", "from C", "from a child", "at exit"):
        assert text in err
