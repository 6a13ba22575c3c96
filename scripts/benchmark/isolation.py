"""What it costs to keep a quick function out of the driver."""

import tempfile
from collections.abc import Iterator
from contextlib import chdir
from pathlib import Path

from scripts.benchmark.measuring import Measurement, medians
from scripts.benchmark.volume import command

MODULE = "def f(x, seed):\n    return -(x - 1) ** 2 + seed % 10 / 100\n"
TUNING = ["tune", "function=trivial.f", "function.x=interval(-5,5)", "tune.budget=60"]


def two_tunings() -> list[float]:
    with tempfile.TemporaryDirectory() as root, chdir(root):
        Path("trivial.py").write_text(MODULE)
        return [
            command(root, *TUNING, f"executor={executor}", f"name={executor}").wall
            for executor in ("serial", "auto")
        ]


def measure() -> Iterator[Measurement]:
    ((serial, default),) = medians(two_tunings)
    detail = f"{default:.1f} s against {serial:.1f} s in one process"
    name = "Seconds that workers add to a tuning of 60 quick trials"
    yield Measurement(name, default - serial, detail, at_most=2)
