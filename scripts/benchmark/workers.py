"""Two workers against one, and how busy they are kept."""

import statistics
from collections.abc import Iterator

from scripts.benchmark.campaigns import SHORT_TRIALS, paper_trial, time_campaign
from scripts.benchmark.measuring import Figure
from sweep.execution.cluster import connect

ROUNDS = 3
GA = ["algorithm.population=101", "algorithm.generations=60", "holdout=0"]
HEAVY_TRIALS = {
    "one trial of 2,000 nodes": [*GA, "network.nodes=2000", "scenarios=16"],
    "one trial of 2,048 scenarios": [*GA, "network.nodes=21", "scenarios=2048"],
    "one full search": ["network=n1", "algorithm=full_search", "algorithm.delta=2"],
}


def median_seconds(*campaigns: tuple[list[str], int]) -> list[float]:
    """For each campaign and its workers. They take turns, so that noise hits all alike."""
    rounds = [[time_campaign(*each).wall for each in campaigns] for _ in range(ROUNDS)]
    return [statistics.median(column) for column in zip(*rounds, strict=True)]


def speed_ups() -> Iterator[Figure]:
    words = [*paper_trial(80_000), "replicates=16"]
    one, two = median_seconds((words, 1), (words, 2))
    detail = f"{two:.1f} s against {one:.1f} s"
    yield Figure("Two workers, times one, on 16 trials", one / two, detail, at_least=1.8)
    for name, words in HEAVY_TRIALS.items():
        # Two cores may share a cache or a physical core. Unsplit trials side by side show how much.
        apart = [*words, "objective.phi=1,2", "executor.split=never"]
        one, two, both = median_seconds((words, 1), (words, 2), (apart, 2))
        detail = f"{two:.1f} s against {one:.1f} s; unsplit trials gain {2 * one / both:.2f}"
        yield Figure(f"Two workers, times one, on {name}", one / two, detail, at_least=1.6)


def measure() -> Iterator[Figure]:
    with connect(None, 2, 60):
        yield from speed_ups()
        for tracking in ("none", "mlflow"):
            wall, in_engine, trials = time_campaign(SHORT_TRIALS, 2, tracking)
            detail = f"{trials:,} trials of {1000 * in_engine / trials:.0f} ms in {wall:.1f} s"
            name = f"Workers' time in the engine, tracking={tracking}"
            yield Figure(name, in_engine / (2 * wall), detail, at_least=0.85)
