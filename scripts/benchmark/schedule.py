"""Functions whose lengths vary a hundredfold, against a bound that no schedule can beat.

No scheduler can know that a cell is long before one of its trials has begun. So each figure
stands beside that of a queue that costs nothing and takes the trials in the grid's order.
"""

import heapq
import json
import random
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from unittest import mock

from scripts.benchmark.measuring import Measurement, seconds
from sweep.campaigns.session import Session
from sweep.config.scheduler import schedule_campaign
from sweep.core.schedule import Schedule
from sweep.execution.cluster import connect

WORKERS, SHORT, LONG, TARGET = 4, 0.04, 4.0, 1.15


def grids() -> Iterator[tuple[str, list[float], int]]:
    """A name, each cell's length, and the replicates."""
    lengths = [LONG] * 3 + [SHORT] * 400
    yield "long ones first", lengths, 1
    yield "long ones last", lengths[::-1], 1
    yield "long ones at random places", random.Random(0).sample(lengths, len(lengths)), 1
    yield "a long cell last, with 5 replicates", [SHORT] * 100 + [LONG], 5


def lower_bound(lengths: list[float]) -> float:
    """Some worker has its share, the longest trial, or two of the longest few."""
    longest = sorted(lengths, reverse=True)
    return max(sum(lengths) / WORKERS, longest[0], longest[WORKERS - 1] + longest[WORKERS])


def free_queue(lengths: list[float]) -> float:
    ends = [0.0] * WORKERS
    for length in lengths:
        heapq.heapreplace(ends, ends[0] + length)
    return max(ends)


def campaign(root: str, lengths: list[float], *words: str) -> Schedule:
    file = Path(root, "naps.yaml")
    paired = {"function.seconds": lengths, "function.n": list(range(len(lengths)))}
    file.write_text(json.dumps({"function": "scripts.benchmark.sleeper.nap", "paired": paired}))
    return schedule_campaign([str(file), f"root={root}", "tracking=none", *words])


def makespans(workers: str, *words: str) -> Iterator[Measurement]:
    """The workers are up before the clock starts."""
    with tempfile.TemporaryDirectory() as root:
        warm_up = campaign(root, [1.0] * 4 * WORKERS, *words)
        with Session([warm_up]) as session:
            session.run([warm_up])
            for seed, (name, lengths, replicates) in enumerate(grids(), start=1):
                # So that no cell has been timed in an earlier grid.
                own = [length + seed * 1e-9 for length in lengths]
                schedule = campaign(root, own, f"replicates={replicates}", *words)
                wall = seconds(partial(session.run, [schedule]))
                trials = [length for length in lengths for _ in range(replicates)]
                best, queue = lower_bound(trials), free_queue(trials)
                detail = f"{wall:.2f} s against {best:.2f} s; a free queue takes {queue / best:.2f}"
                name = f"{WORKERS} {workers}, times the best schedule, with {name}"
                yield Measurement(name, wall / best, detail, at_most=TARGET)


def measure() -> Iterator[Measurement]:
    with mock.patch("sweep.execution.executors.usable_cpus", lambda: WORKERS):
        yield from makespans("local workers")
    with connect(None, WORKERS, 60):
        yield from makespans("Ray actors", "executor=ray")
