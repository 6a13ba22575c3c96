"""The blocks on which the settings of a space are compared, and their scores made comparable."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from engine.core.arrays import Floats, Integers

FEW_INSTANCES = 10


class Comparable(NamedTuple):
    # One for each row, and minus infinity for a failure.
    scores: Floats
    # Turns a mean of them into the metric's own units.
    restore: Callable[[float], float] = float


class Blocks:
    """A block is one replicate: of all instances if they are bundled, and else of the next one."""

    def __init__(self, instances: int, is_bundled: bool, is_deterministic: bool, seed: int) -> None:
        self.is_deterministic = is_deterministic
        # The trials of one setting in a block, and the blocks of one replicate.
        self.width, self.in_round = (instances, 1) if is_bundled else (1, instances)
        # Shuffled, since a folder is often sorted by size and a budget may not reach its end.
        self._order: list[int] = np.random.default_rng(seed).permutation(self.in_round).tolist()

    @property
    def is_exact(self) -> bool:
        """Whether one block tells all about a setting."""
        return self.is_deterministic and self.in_round == 1

    def at(self, count: int) -> int:
        """The block that comes after so many. Without noise, the first replicate comes again."""
        return count % self.in_round if self.is_deterministic else count

    def holding(self, instance: int, replicate: int) -> int:
        place = self._order.index(instance) if self.width == 1 else 0
        return self.at(replicate * self.in_round + place)

    def members(self, block: int) -> list[tuple[int, int]]:
        """The instance and the replicate of each trial."""
        replicate, place = divmod(block, self.in_round)
        return [(self._order[place] + each, replicate) for each in range(self.width)]

    def comparable(self, blocks: Integers, scores: Floats) -> Comparable:
        """From a row of scores for each request, so that instances of any scale count alike."""
        finite = np.isfinite(scores)
        if self.width == self.in_round == 1 or not finite.any():
            return Comparable(scores[:, 0])
        if self.width > 1:
            # An instance on which all settings fail says nothing about them.
            solved = scores[:, finite.any(axis=0)]
            instances = np.indices(solved.shape)[1].ravel()
            levelled = _levelled(solved.ravel(), instances)
            return Comparable(levelled.reshape(solved.shape).mean(axis=1))
        instances = blocks % self.in_round
        if scores[finite].min() < 0 < scores[finite].max():
            return Comparable(_levelled(scores[:, 0], instances))
        return _logarithmic(scores[:, 0], instances)


def _levelled(scores: Floats, instances: Integers) -> Floats:
    """Every instance gets the average level and spread."""
    finite = np.isfinite(scores)
    own, instance_of = scores[finite], np.unique(instances[finite], return_inverse=True)[1]
    counts = np.bincount(instance_of)
    levels = np.bincount(instance_of, own) / counts
    offsets = own - levels[instance_of]
    spreads = np.bincount(instance_of, abs(offsets)) / counts
    # What is left of equal scores is only rounding.
    factors = spreads.mean() / np.where(spreads > 1e-12 * abs(levels), spreads, np.inf)
    levelled = scores.copy()
    levelled[finite] = levels.mean() + offsets * factors[instance_of]
    return levelled


def _logarithmic(scores: Floats, instances: Integers) -> Comparable:
    """An instance's scale becomes a constant, which goes with the effect of its block."""
    finite = np.isfinite(scores)
    sign, sizes = 1 if scores[finite].max() > 0 else -1, np.where(finite, abs(scores), 0)
    typical = np.bincount(instances, sizes) / np.maximum(np.bincount(instances, finite), 1)
    # Zero has no logarithm.
    floors = np.where(typical > 0, typical / 100, 1)[instances]
    logarithms = np.where(finite, sign * np.log(np.where(sizes > 0, sizes, floors)), -np.inf)
    return Comparable(logarithms, lambda mean: float(sign * np.exp(sign * mean)))
