"""Very many small trials: the driver's time and memory, and the ceilings that they set."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from scripts.benchmark.measuring import Measurement

SMALL = ["network.nodes=3", "algorithm.generations=20", "holdout=1", "seed=range(100)"]
# The driver reports on itself, since a parent's figures would include Ray's processes.
# On Linux ru_maxrss starts at the parent's size, so the peak is read from /proc.
_DRIVER = """
import re, resource, sys, sweep.cli
status = sweep.cli.main(sys.argv[2:])
own = resource.getrusage(resource.RUSAGE_SELF)
peak = own.ru_maxrss
if sys.platform == "linux":
    peak = 1024 * int(re.search("VmHWM:(.*)kB", open("/proc/self/status").read())[1])
child = 1024 * resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
print(own.ru_utime + own.ru_stime, peak, child, file=open(sys.argv[1], "w"))
sys.exit(status)
"""


class Usage(NamedTuple):
    wall: float
    cpu: float
    peak_bytes: float
    # Of the largest process that the driver started, such as MLflow's writer.
    childs_peak_bytes: float


def command(root: str, *words: str) -> Usage:
    record, start = Path(root, "usage"), time.perf_counter()
    program = [sys.executable, "-c", _DRIVER, record, *words, f"root={root}"]
    subprocess.run(program, check=True, capture_output=True)
    return Usage(time.perf_counter() - start, *map(float, record.read_text().split()))


def measure() -> Iterator[Measurement]:
    with tempfile.TemporaryDirectory() as root:
        few, many = (
            command(root, "run", *SMALL, "executor=ray", f"replicates={count}", f"name=n{count}")
            for count in (100, 1000)
        )
        detail = f"{many.wall:.0f} s against {few.wall:.0f} s"
        name = "Time of 100,000 tracked trials, times 10,000"
        yield Measurement(name, many.wall / few.wall, detail, at_most=12)
        largest = max(many.peak_bytes, many.childs_peak_bytes)
        detail = f"the driver has {many.peak_bytes / 1e9:.2f} GB"
        yield Measurement("Largest process at 100,000, GB", largest / 1e9, detail, at_most=1)
        rate = 90_000 / (many.cpu - few.cpu)
        yield Measurement("Driver's ceiling, trials a second", rate, "of its own processor time")
