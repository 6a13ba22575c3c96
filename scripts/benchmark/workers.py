"""Two workers against one, and how busy they are kept."""

from collections.abc import Iterator

from scripts.benchmark.campaigns import SHORT_TRIALS, paper_trial, time_campaign
from scripts.benchmark.measuring import Figure

HEAVY = ["algorithm.population=101", "algorithm.generations=120", "holdout=0"]
FULL_SEARCH = ["network=n1", "algorithm=full_search", "algorithm.delta=2"]
CASES = {
    "trials of about a second": ([*paper_trial(80_000), "replicates=16"], 1.8),
    "one trial of 2,000 nodes": ([*HEAVY, "network.nodes=2000", "scenarios=16"], 1.6),
    "one trial of 2,048 scenarios": ([*HEAVY, "network.nodes=21", "scenarios=2048"], 1.6),
    "one full search": (FULL_SEARCH, 1.6),
}


def measure() -> Iterator[Figure]:
    for name, (words, target) in CASES.items():
        one, two = (time_campaign(words, workers).wall for workers in (1, 2))
        detail = f"{two:.1f} s against {one:.1f} s"
        yield Figure(f"Two workers, times one, on {name}", one / two, detail, at_least=target)
    for tracking in ("none", "mlflow"):
        wall, in_engine, trials = time_campaign(SHORT_TRIALS, 2, tracking)
        detail = f"{trials:,} trials of {1000 * in_engine / trials:.0f} ms in {wall:.1f} s"
        name = f"Workers' time in the engine, tracking={tracking}"
        yield Figure(name, in_engine / (2 * wall), detail, at_least=0.85)
