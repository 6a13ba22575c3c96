"""The other tests run on the pinned Ray, which is the newest that the package allows."""

import os
import re
from pathlib import Path

import pytest

import sweep
from tests.launchers.isolation import needs, run_isolated
from tests.paths import ROOT
from tests.sweep.helpers import faulty, outcomes, undisturbed

OLDEST = os.environ.get("STOCKSWEEP_OLDEST_RAY")
pytestmark = [
    pytest.mark.outside,
    needs("pgrep", "strace"),
    pytest.mark.skipif(not OLDEST, reason="needs STOCKSWEEP_OLDEST_RAY: see CONTRIBUTING.md"),
]


def addresses(name):
    return set(re.findall(r'(?:inet_addr\(|AF_INET6, )"(?:::ffff:)?([^"]+)"', name.read_text()))


def test_the_oldest_ray_is_joined_and_is_started_privately(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", OLDEST, prepend=os.pathsep)
    words = [*faulty("slow"), "algorithm=monte_carlo", "algorithm.patience=1", "replicates=3"]
    run_isolated("joining.sh", "run", *words, "tracking=none")

    version = Path("version.log").read_text().strip().removesuffix(".0")
    assert f'"ray>={version},' in (ROOT / "pyproject.toml").read_text()
    head = f"node-{Path('raylet.pid').read_text().strip()}"
    assert [path.name for path in Path("joined").iterdir()] == [head]
    (private,) = Path().glob("node-*")
    assert private.name != head
    assert addresses(Path("private.calls")) <= {"127.0.0.1", "::1"}
    assert addresses(Path("joined.calls")) <= {"127.0.0.1", "::1", "10.99.0.1", "0.0.0.0", "::"}
    assert "Warning" not in Path("private.log").read_text()
    expected = undisturbed(*words)
    assert outcomes(sweep.load("joined")) == outcomes(sweep.load("private")) == expected
