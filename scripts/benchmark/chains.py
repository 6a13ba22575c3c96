"""Proving the 38 chains of Willems (2008) optimal. STOCKSWEEP_DATA must hold willems-2008/."""

import os
import tempfile
from collections.abc import Iterator

import sweep
from scripts.benchmark.measuring import Measurement, one_core


def measure() -> Iterator[Measurement]:
    if not (data := os.environ.get("STOCKSWEEP_DATA")):
        print("Skipped the chains: STOCKSWEEP_DATA names no folder.")
        return
    words = ["experiment=placement_chains", f"problem.path={data}/willems-2008", "algorithm=exact"]
    with tempfile.TemporaryDirectory() as root, one_core():
        table = sweep.run(*words, "executor=serial", "tracking=none", f"root={root}")
    seconds = table["seconds"].to_pylist()
    yield Measurement(
        "Chains proven optimal", table["gap"].to_pylist().count(0), "of 38", at_least=38
    )
    yield Measurement(
        "Seconds for all", sum(seconds), f"the longest {max(seconds):.1f}", at_most=60
    )
