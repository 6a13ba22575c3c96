"""Small populations, against the checkout of release 0.1.0 that STOCKSWEEP_BASELINE names."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from scripts.benchmark.measuring import Measurement, medians, one_core

TARGETS = {2: 2.0, 4: 2.0, 10: 1.3}
GENERATIONS = 10_000
# Runs a trial for each line that it reads. It uses only public names, to run on any release.
_PROGRAM = f"""
import sys, sweep
for number, population in enumerate(sys.stdin):
    (row,) = sweep.run(
        "network.nodes=21", "algorithm.population=" + population.strip(), "holdout=0",
        "algorithm.generations={GENERATIONS}", "algorithm.patience=null",
        "executor=serial", "tracking=none", f"name=n{{number}}",
    ).to_pylist()
    print(row["seconds"], row["fitness"], flush=True)
"""


def measure() -> Iterator[Measurement]:
    if not (baseline := os.environ.get("STOCKSWEEP_BASELINE")):
        print("Passed over: STOCKSWEEP_BASELINE names no checkout of release 0.1.0.")
        return
    here = Path(__file__).parents[2]
    with (
        tempfile.TemporaryDirectory() as folder,
        one_core(),
        _start(here, Path(folder, "now")) as now,
        _start(Path(baseline), Path(folder, "then")) as then,
    ):
        for population, target in TARGETS.items():
            trials = (partial(_trial, release, population) for release in (now, then))
            (ours, fitness), (theirs, their_fitness) = medians(*trials, rounds=21)
            assert fitness == their_fitness, "the two releases gave different results"
            steps = [f"{seconds / GENERATIONS * 1e6:.1f}" for seconds in (ours, theirs)]
            detail = "{} µs a generation against {}".format(*steps)
            name = f"Population {population}, times release 0.1.0"
            yield Measurement(name, theirs / ours, detail, at_least=target)


def _start(checkout: Path, folder: Path) -> subprocess.Popen[str]:
    folder.mkdir()
    return subprocess.Popen(
        [sys.executable, "-c", _PROGRAM],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(checkout.resolve())},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    )


def _trial(release: subprocess.Popen[str], population: int) -> list[float]:
    print(population, file=release.stdin, flush=True)
    return list(map(float, release.stdout.readline().split()))
