"""Two workers against one, and how busy they are kept."""

from collections.abc import Iterator
from functools import partial

from scripts.benchmark.campaigns import SHORT_TRIALS, paper_trial, time_campaign
from scripts.benchmark.measuring import Measurement, medians
from sweep.execution.cluster import connect

GA = ["algorithm.population=101", "algorithm.generations=60", "holdout=0"]
HEAVY_TRIALS = {
    "one trial of 2,000 nodes": [*GA, "network.nodes=2000", "scenarios=16"],
    "one trial of 2,048 scenarios": [*GA, "network.nodes=21", "scenarios=2048"],
    "one full search": ["network=n1", "algorithm=full_search", "algorithm.delta=2"],
}


def wall_time(words: list[str], workers: int) -> float:
    return time_campaign(words, workers).wall


def speed_ups() -> Iterator[Measurement]:
    words = [*paper_trial(80_000), "replicates=16"]
    one, two = medians(partial(wall_time, words, 1), partial(wall_time, words, 2))
    detail = f"{two:.1f} s against {one:.1f} s"
    yield Measurement("Two workers, times one, on 16 trials", one / two, detail, at_least=1.8)
    for name, words in HEAVY_TRIALS.items():
        # Two cores may share a cache or a physical core. Unsplit trials side by side show how much.
        apart = [*words, "objective.phi=1,2", "executor.split=never"]
        campaigns = (words, 1), (words, 2), (apart, 2)
        one, two, both = medians(*(partial(wall_time, *each) for each in campaigns))
        detail = f"{two:.1f} s against {one:.1f} s; unsplit trials gain {2 * one / both:.2f}"
        yield Measurement(f"Two workers, times one, on {name}", one / two, detail, at_least=1.6)


def measure() -> Iterator[Measurement]:
    with connect(None, 2, 60):
        yield from speed_ups()
        for tracking in ("none", "mlflow"):
            wall, in_engine, trials = time_campaign(SHORT_TRIALS, 2, tracking)
            detail = f"{trials:,} trials of {1000 * in_engine / trials:.0f} ms in {wall:.1f} s"
            name = f"Workers' time in the engine, tracking={tracking}"
            yield Measurement(name, in_engine / (2 * wall), detail, at_least=0.85)
