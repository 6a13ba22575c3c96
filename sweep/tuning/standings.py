"""What the scores so far say about the settings of a space."""

from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from engine.core.arrays import Floats, Integers
from sweep.analysis.blocks import softened, without_block_effects
from sweep.tuning.blocks import Blocks
from sweep.tuning.candidates import Candidates
from sweep.tuning.hazards import (
    Flags,
    Hazard,
    fails_by_chance,
    find_hazards,
    harsh_blocks,
    in_hazard,
    lone_failures,
    near_failures,
)
from sweep.tuning.surrogate import Observations, Surrogate

# The model's work grows with the cube of these.
_MOST_CONDITIONED, _MOST_LEARNED = 600, 200
_ALWAYS_RANKED, _PROBES = 8, 6


class Request(NamedTuple):
    setting: int
    block: int


class Standings:
    """`score` gives a score for each trial of a request."""

    def __init__(
        self, candidates: Candidates, blocks: Blocks, score: Callable[[Request], list[float]]
    ) -> None:
        self._candidates, self._blocks, self._score = candidates, blocks, score
        self.model = Surrogate(candidates.dimension_of, blocks.is_exact)
        # Comparable between instances, and what turns their means into the metric's units.
        self.scores: dict[Request, float] = {}
        self.restore: Callable[[float], float] = float
        # The settings that have scores, best first.
        self.ranking: list[int] = []
        self.risks: dict[int, int] = {}
        self.hazards: list[Hazard] = []
        self.harsh: list[int] = []
        self._features = np.empty((0, len(candidates.dimension_of)))
        self._learned_from = 0

    def add(self, requests: Sequence[Request], recent: int, forgotten: int = 0) -> None:
        """The `recent` last scores set the model's scale. It skips the `forgotten` first."""
        # All of them anew, because the latest trials may have shown which metric counts.
        known = list(dict.fromkeys([*self.scores, *requests]))
        table = np.array(list(map(self._score, known)))
        comparable, self.restore = self._blocks.comparable(np.array(known)[:, 1], table)
        self.scores = dict(zip(known, comparable.tolist(), strict=True))
        settings, blocks, scores = self.adjusted_scores()
        features, passed = self.features(settings), np.isfinite(comparable)
        if self._blocks.is_exact:
            rows = np.arange(forgotten, len(scores))
            self._fit(features[rows], blocks[rows], softened(scores[rows], len(rows)))
            self.ranking = settings[np.argsort(-comparable, kind="stable")].tolist()
            return
        telling = self._weigh_failures(features, blocks, ~passed)
        # A failure among trials that pass says nothing of the score there.
        kept = ~lone_failures(features, ~passed) & (passed | ~np.isin(blocks, self.harsh))
        recent, is_centred = max(recent, len(scores) // 4), self._blocks.in_round > 1
        self._fit(features[kept], blocks[kept], softened(scores[kept], recent, is_centred))
        latest = settings[_thinned(len(settings), _MOST_CONDITIONED)]
        tried = np.unique([*latest, *self.ranking[:_ALWAYS_RANKED]])
        self._rank(
            tried, np.bincount(settings, passed)[tried] == 0, features[telling], ~passed[telling]
        )

    def adjusted_scores(self) -> tuple[Integers, Integers, Floats]:
        """Each request's setting, its block, and its score without that block's effect."""
        settings, blocks = np.array(list(self.scores)).T
        scores = np.array(list(self.scores.values()))
        return settings, blocks, without_block_effects(settings, blocks, scores)

    def features(self, settings: Sequence[int] | Integers) -> Floats:
        if new := self._candidates.settings[len(self._features) :]:
            features = self._candidates.features(np.array([setting.shares for setting in new]))
            self._features = np.vstack([self._features, features])
        return self._features.take(np.array(settings, dtype=int), axis=0)

    def probe(self, asked: Collection[Request]) -> Request | None:
        """A seed that brings out failures shows in a few trials where they end."""
        if not self.harsh:
            return None
        there = [each for each in asked if each.block == self.harsh[0]]
        passed = sum(self.scores.get(each, 0) > -np.inf for each in there)
        others = [each for each in self.ranking if Request(each, self.harsh[0]) not in asked]
        if not others or len(there) - passed > 5 * _PROBES:
            return None
        if passed >= _PROBES:
            return Request(others[0], self.harsh[0]) if others[0] == self.ranking[0] else None
        gaps = cdist(self.features(others), self.features([each.setting for each in there]))
        return Request(others[gaps.min(axis=1).argmax()], self.harsh[0])

    def _weigh_failures(self, features: Floats, blocks: Integers, failed: Flags) -> Integers:
        """Find the hazards, and give the rows that tell of them."""
        is_replicated = self._blocks.in_round == 1
        # An instance on which all fail says nothing of where it is safe.
        is_telling = (np.bincount(blocks, ~failed)[blocks] > 0) | is_replicated
        rows = np.flatnonzero(is_telling)[-_MOST_CONDITIONED:]
        self.hazards, self.harsh = [], []
        if fails_by_chance(features[rows], failed[rows]):
            if is_replicated and (harsh := harsh_blocks(blocks, failed).tolist()):
                self.harsh, rows = harsh, np.flatnonzero(np.isin(blocks, harsh))
            self.hazards = find_hazards(features[rows], failed[rows], 0.9 if self.harsh else 0.25)
        return rows

    def _fit(self, features: Floats, blocks: Integers, values: Floats) -> None:
        count, in_round = len(values), self._blocks.in_round
        noises = _noises(blocks % in_round, values) if in_round > 1 else np.ones(count)
        seen = Observations(features, blocks, values, noises)
        if not self._learned_from <= count < (1.1 if count < 100 else 1.3) * self._learned_from:
            self.model.learn(seen.take(_thinned(count, _MOST_LEARNED)))
            self._learned_from = count
        self.model.condition(seen.take(_thinned(count, _MOST_CONDITIONED)))

    def _rank(self, tried: Integers, never_passed: Flags, features: Floats, failed: Flags) -> None:
        """By the model's mean, but what is likely to fail comes last."""
        places, risks = self.features(tried), np.zeros(len(tried), int)
        if likely := [hazard for hazard in self.hazards if hazard.is_likely or self.harsh]:
            risks += in_hazard(likely, places)
            risks += near_failures(places, features, failed)
        risks += np.isin(tried, [r.setting for r, score in self.scores.items() if score == -np.inf])
        risks[never_passed] = 4
        self.risks = dict(zip(tried.tolist(), risks.tolist(), strict=True))
        self.ranking = tried[np.lexsort((-self.model.mean(places), risks))].tolist()


def _noises(instances: Integers, values: Floats) -> Floats:
    """The variance on each row's instance, over the usual one. Luck decides some instances."""
    instance_of = np.unique(instances, return_inverse=True)[1]
    counts = np.bincount(instance_of)
    squares = np.square(values - (np.bincount(instance_of, values) / counts)[instance_of])
    usual = squares.sum() / max(len(values) - len(counts), 1) or 1.0
    return np.asarray(((np.bincount(instance_of, squares) / usual + 1) / counts)[instance_of])


def _thinned(count: int, most: int) -> Integers:
    """The latest rows, and an even spread of the earlier ones."""
    if count <= most:
        return np.arange(count)
    earlier = np.linspace(0, count - most // 2 - 1, most // 2).astype(int)
    return np.append(earlier, np.arange(count - most // 2, count))
