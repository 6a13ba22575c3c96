"""How settings stand in a campaign whose settings have met different instances and replicates."""

from collections.abc import Callable, Hashable
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from sweep.analysis.blocks import without_block_effects
from sweep.analysis.dataset import CellResults, Dataset
from sweep.core.goal import Goal
from sweep.core.manifest import HeadToHead

Name = TypeVar("Name", bound=Hashable)


class MeanSoFar(NamedTuple, Generic[Name]):
    setting: Name
    # Of the goal's metric, as it was measured.
    mean: float
    trials: int


def best_first(
    data: Dataset, goal: Goal, name_of: Callable[[CellResults], Name], instance_keys: list[str]
) -> list[MeanSoFar[Name]]:
    names: dict[Name, int] = {}
    blocks: dict[tuple[str, int], int] = {}
    rows = []
    # Test instances choose nothing.
    tested = HeadToHead(**data.manifest.test).cells() if data.manifest.test else set()
    for cell in (cell for cell in data.cells if cell.id not in tested):
        name, instance = name_of(cell), cell.describe(instance_keys)
        own = [(result.replicate, goal.score(result)) for result in cell.trials()]
        if np.isfinite([score for _, score in own]).any():
            for replicate, score in own:
                block = blocks.setdefault((instance, replicate), len(blocks))
                rows.append((names.setdefault(name, len(names)), block, score))
    if not rows:
        return []
    settings, numbers, scores = map(np.array, zip(*rows, strict=True))
    adjusted, counts = without_block_effects(settings, numbers, scores), np.bincount(settings)
    # Shrunk towards the middle, so that one lucky trial does not outrank a proven setting.
    merit = np.bincount(settings, adjusted - np.median(adjusted)) / (counts + 1)
    scored = np.isfinite(scores)
    counts = np.bincount(settings[scored])
    means = goal.sign * np.bincount(settings[scored], scores[scored]) / counts
    tallies = list(map(MeanSoFar, names, means.tolist(), counts.tolist()))
    return [tallies[place] for place in np.argsort(-merit, kind="stable")]
