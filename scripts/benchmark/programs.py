"""What each run of a program costs beyond the program itself."""

import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import chdir

from scripts.benchmark.measuring import Measurement, medians
from scripts.benchmark.volume import command

FEW, MANY = 100, 2_100
RUN = ["run", "program=echo {seed}", "executor=serial", "tracking=none"]


def milliseconds_for_each_run() -> list[float]:
    """Ours, from two campaigns so that the start cancels, and that of a bare loop."""
    with tempfile.TemporaryDirectory() as root, chdir(root):
        few, many = (command(root, *RUN, f"replicates={n}", f"name=n{n}").wall for n in (FEW, MANY))
    begun = time.perf_counter()
    for seed in range(MANY - FEW):
        subprocess.run(["echo", str(seed)], capture_output=True, check=True)
    return [1000 * seconds / (MANY - FEW) for seconds in (many - few, time.perf_counter() - begun)]


def measure() -> Iterator[Measurement]:
    ((ours, bare),) = medians(milliseconds_for_each_run)
    detail = f"{ours:.1f} ms, with its output stored, against {bare:.1f} ms in a bare loop"
    yield Measurement("Milliseconds added to each run of a program", ours - bare, detail, at_most=5)
