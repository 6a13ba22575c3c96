"""A trial that scores stored levels on their own network, with demand that nothing has seen."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.core.problem import Columns
from engine.core.streams import Streams
from engine.problems.inventory import assessment
from engine.problems.inventory.problem import InventoryProblem
from sweep.core.task import Output, Task, Turn
from sweep.problems.inventory.settings import InventorySettings

# Before a key in a row of scores, it gives the value under which the solution was found.
SOURCE = "source."
# The keys that only say how many traces of demand there are. Every row of scores sets them.
SAMPLE_KEYS = ("scenarios", "holdout")


class _FreshStreams(Streams):
    """Those of a replicate's network, and others for all that happens on it."""

    def generator(self, purpose: str) -> np.random.Generator:
        return super().generator(purpose if purpose == "network" else f"fresh {purpose}")


def fresh_problem(settings: InventorySettings, streams: Streams) -> InventoryProblem:
    return settings.build(_FreshStreams(streams.seed, streams.replicate))


@dataclass(frozen=True)
class ScoringTask(Task[InventoryProblem]):
    """Each trial of a cell has its own, with the levels of its own source."""

    problem: InventorySettings
    levels: Sequence[float]
    # Columns of its row: where the levels are from, and the name of the conditions.
    texts: Mapping[str, str]

    def build(self, streams: Streams) -> InventoryProblem:
        return fresh_problem(self.problem, streams)

    def run(self, instance: InventoryProblem, turn: Turn) -> Output:
        # The objective is left out, since its scale moves with the demand.
        outcome = assessment.measure(instance.model, np.array(self.levels, dtype=np.float64))
        named: Columns = {"node": list(instance.network.nodes), "level": list(self.levels)}
        outcome.tables["nodes"] = named | outcome.tables["nodes"]
        outcome.solution = np.array(self.levels)
        fill_rate = outcome.metrics["fill_rate"]
        return Output(fill_rate, outcome, 1, texts=dict(self.texts), fitness_from="fill_rate")

    def headline(self) -> tuple[str, ...]:
        return "holding_cost", "fill_rate", "total_cost"

    def expected_seconds(self) -> float:
        return 0.003 + 50 * self.problem.seconds_per_evaluation()


def is_score(settings: Mapping[str, Any]) -> bool:
    """Whether these are the settings of a row of scores, and not those of a search."""
    return SOURCE + SAMPLE_KEYS[0] in settings


def source_settings(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Those of the search behind a row of scores, and any that only its conditions brought."""
    own = (key for key in settings if not key.startswith(SOURCE))
    earlier = {k.removeprefix(SOURCE): v for k, v in settings.items() if k.startswith(SOURCE)}
    found = {key: settings[key] for key in own} | earlier
    return {key: value for key, value in found.items() if value is not None or key not in earlier}


def conditions_of(settings: Mapping[str, Any]) -> dict[str, Any]:
    """The overrides that made a difference to a row of scores. A nominal row has none."""
    return {
        key: value
        for key, value in settings.items()
        if settings.get(SOURCE + key, value) != value and key not in SAMPLE_KEYS
    }
