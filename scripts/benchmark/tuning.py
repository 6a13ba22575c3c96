"""The winners of our tuner and of its peers, judged on instances that none of them saw."""

import shutil
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from itertools import product

import numpy as np
from scipy import stats

from scripts.benchmark.measuring import Measurement
from scripts.benchmark.tuners import PEERS, ours
from scripts.benchmark.tuning_tasks import TASKS, Arena
from sweep.analysis.statistics import estimate

BUDGETS, FRESH_INSTANCES, JUDGING_SEED = (250, 1000), 40, 1000
# Fewer where trials take longer.
REPEATS = {"inventory": 3, "distribution": 4, "function": 10}


def contest(task: str, tuner: str, budget: int, seed: int) -> tuple[float, float]:
    """The winner's mean score, and the tuner's own time as a share of its trials'."""
    arena = Arena(task, seed, budget)
    start = time.process_time()
    winner = PEERS.get(tuner, ours)(arena)
    own = (time.process_time() - start) / arena.trial_seconds - 1
    assert arena.trials <= budget
    judge = Arena(task, JUDGING_SEED, budget)
    return float(np.mean([judge.score(winner, number) for number in range(FRESH_INSTANCES)])), own


def measure() -> Iterator[Measurement]:
    peers = [name for name in PEERS if name != "irace" or shutil.which("Rscript")]
    with ProcessPoolExecutor() as pool:
        for task, budget in product(TASKS, BUDGETS):
            entries = {name: (name, budget) for name in ["ours", *peers]}
            entries["ours with half"] = ("ours", budget // 2)
            futures = {
                name: [
                    pool.submit(contest, task, *entry, seed) for seed in range(1, REPEATS[task] + 1)
                ]
                for name, entry in entries.items()
            }
            results = {
                name: np.array([each.result() for each in futures[name]]) for name in entries
            }
            scores = {name: result[:, 0] for name, result in results.items()}
            print(
                f"{task}, {budget}:", *(f"{n} {estimate(s)}" for n, s in scores.items()), sep="\n  "
            )
            best = max(peers, key=lambda name: scores[name].mean())
            for name in ("ours", "ours with half"):
                behind = stats.ttest_ind(
                    scores[name], scores[best], equal_var=False, alternative="less"
                )
                detail = f"the lead is {scores[name].mean() - scores[best].mean():+.4f}"
                title = f"{task}, {budget}: p-value of {name} being behind {best}"
                yield Measurement(title, behind.pvalue, detail, at_least=0.05)
            if (task, budget) == ("inventory", 1000):
                share = float(np.median(results["ours"][:, 1]))
                yield Measurement(
                    "Our tuner's time, as a share of its trials'", share, "", at_most=0.1
                )
