"""The simulator with every ordering rule or every stress, against the same network with none."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from scripts.benchmark.measuring import Measurement, one_core, race
from sweep.config.scheduler import schedule_campaign

RULES = [
    *("network.review_period=3", "network.min_order=100", "network.pack_size=24"),
    *("network.order_cost=5", "network.lead_time_std=1", "unmet=backorder", "backorder_cost=2"),
]
STRESS = [
    *("network.failure_rate=0.02", "network.shrinkage=0.01"),
    *("demand.correlation=0.5", "demand.autocorrelation=0.5", "demand.trend=0.5"),
]
CASES = {"All rules": RULES, "All stress": STRESS, "All rules and stress": RULES + STRESS}


def measure() -> Iterator[Measurement]:
    for policy in "out", "nout":
        for scenarios, count in (1, 1024), (64, 16):
            words = ["network.nodes=21", f"policy={policy}", f"scenarios={scenarios}"]
            cases = [[], *CASES.values()]
            problems = [schedule_campaign(words + keys).trials[0].build() for keys in cases]
            candidates = problems[0].sample(count, np.random.default_rng(0))
            with one_core():
                plain, *times = race(
                    *(partial(p.evaluate, candidates) for p in problems), rounds=99
                )
            for case, time in zip(CASES, times, strict=True):
                name = f"{case}, times none, under {policy} with scenarios={scenarios}"
                detail = f"{time * 1e3:.2f} ms against {plain * 1e3:.2f} ms"
                yield Measurement(name, time / plain, detail, at_most=2)
