"""Two workers against one, and how busy they are kept."""

from collections.abc import Iterator
from functools import partial

from scripts.benchmark.campaigns import SHORT_TRIALS, engine_seconds, paper_trial, time_campaign
from scripts.benchmark.measuring import Measurement, medians
from sweep.execution.cluster import connect

GA = ["algorithm.population=101", "algorithm.generations=60", "holdout=0"]
HEAVY_TRIALS = {
    "one trial of 2,000 nodes": [*GA, "network.nodes=2000", "scenarios=16"],
    "one trial of 2,048 scenarios": [*GA, "network.nodes=21", "scenarios=2048"],
    "one full search": ["network=n1", "algorithm=full_search", "algorithm.delta=2"],
}


def speed_ups() -> Iterator[Measurement]:
    words = [*paper_trial(80_000), "replicates=16"]
    one, two = medians(partial(time_campaign, words, 1), partial(time_campaign, words, 2))
    detail = f"{two:.1f} s against {one:.1f} s"
    yield Measurement("Two workers, times one, on 16 trials", one / two, detail, at_least=1.8)
    for name, words in HEAVY_TRIALS.items():
        # Two cores may share a cache or a physical core. Unsplit trials side by side show how much.
        apart = [*words, "objective.phi=1,2", "executor.split=never"]
        campaigns = (words, 1), (words, 2), (apart, 2)
        one, two, both = medians(*(partial(time_campaign, *each) for each in campaigns))
        detail = f"{two:.1f} s against {one:.1f} s; unsplit trials gain {2 * one / both:.2f}"
        yield Measurement(f"Two workers, times one, on {name}", one / two, detail, at_least=1.6)


def engine_share(words: list[str]) -> Measurement:
    """The trials' processor time, as a share of what two cores offer during the campaign."""
    needed, wall = medians(partial(engine_seconds, words), partial(time_campaign, words, 2))
    detail = f"{needed:.1f} s of processor time in {wall:.1f} s"
    return Measurement("Two cores' time in the engine", needed / (2 * wall), detail, at_least=0.85)


def measure() -> Iterator[Measurement]:
    with connect(None, 2, 60):
        yield from speed_ups()
        yield engine_share(SHORT_TRIALS)
