"""The gradient against the other algorithms, and on very large networks."""

import statistics
import tempfile
import time
from collections.abc import Iterator
from functools import partial

from engine.core.search import Search
from scripts.benchmark.measuring import Measurement, medians, one_core
from scripts.benchmark.volume import Usage, command
from sweep.config.scheduler import schedule_campaign
from sweep.core.trial import Trial

REPLICATES = 5


def trials(nodes: int, *words: str) -> list[Trial]:
    instance = [f"network.nodes={nodes}", "objective.phi=10", f"replicates={REPLICATES}"]
    return schedule_campaign([*instance, *words]).trials


def solve(trial: Trial, enough: float = float("inf")) -> tuple[float, float]:
    """Fitness and seconds, at the end or on reaching `enough`."""
    problem, algorithm, start = trial.build(), trial.cell.task.algorithm, time.perf_counter()
    search: Search = algorithm.start(problem, trial.streams.generator("search"))
    while not search.done and search.fitness < enough:
        algorithm.advance(problem, search, 10**6 if enough == float("inf") else 1)
    return search.fitness, time.perf_counter() - start


def measure() -> Iterator[Measurement]:
    rivals = (["algorithm=cmaes"], ["algorithm.evaluations=15000", "algorithm.patience=null"])
    gaps = []
    for ours, *others in zip(
        trials(21, "algorithm=gradient"), *(trials(21, *w) for w in rivals), strict=True
    ):
        fitness = [solve(trial)[0] for trial in (ours, *others)]
        gaps.append(100 * (1 - fitness[0] / max(fitness)))
    detail = f"the worst of {REPLICATES} instances"
    yield Measurement(
        "Gradient's gap to the best method at 21 nodes, %", max(gaps), detail, at_most=0.5
    )

    shares, fitness = [], []
    with one_core():
        for ours, rival in zip(
            trials(1000, "algorithm=gradient"), trials(1000, "algorithm=cmaes"), strict=True
        ):
            theirs, their_seconds = solve(rival)
            reached, seconds = solve(ours, enough=theirs)
            shares.append(seconds / their_seconds if reached >= theirs else float("inf"))
            fitness.append(theirs)
    detail = f"{detail}; CMA-ES reached {statistics.mean(fitness):.3f} in {their_seconds:.1f} s"
    yield Measurement(
        "Gradient's time to CMA-ES's fitness at 1,000 nodes", max(shares), detail, at_most=0.2
    )
    yield from large_networks()


def large_networks() -> Iterator[Measurement]:
    words = ["policy=out,nout", "network.cyclic=true", "objective=service", "algorithm=gradient"]
    words += [
        "algorithm.steps=10",
        "scenarios=112",
        "holdout=112",
        "executor=serial",
        "tracking=none",
    ]

    def usage(nodes: int) -> Usage:
        with tempfile.TemporaryDirectory() as root:
            return command(root, "run", *words, f"network.nodes={nodes}")

    sizes = (partial(usage, nodes) for nodes in (10, 5000, 10_000))
    base, half, full = map(Usage._make, medians(*sizes))
    yield Measurement(
        "Memory at 10,000 nodes, GB", full.peak_bytes / 1e9, "both policies", at_most=2
    )
    for name, field in ("Time", "wall"), ("Memory", "peak_bytes"):
        small, large = (getattr(size, field) - getattr(base, field) for size in (half, full))
        yield Measurement(
            f"{name} at 10,000 nodes, times 5,000", large / small, "less start-up", at_most=2.5
        )
