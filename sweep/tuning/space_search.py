"""The search of a space: a model proposes settings, while the best so far race on.

It asks for trials and never runs them. What it asks for depends only on scores that it has waited
for, so it is the same on any number of workers.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from engine.core.arrays import Floats, Integers
from sweep.analysis.blocks import softened, without_block_effects
from sweep.support.errors import InputError
from sweep.tuning.budget import Budget
from sweep.tuning.candidates import Candidates
from sweep.tuning.surrogate import Observations, Surrogate

# The model's work grows with the cube of these.
_MOST_CONDITIONED, _MOST_LEARNED = 600, 200
# How far a proposal is moved at random, for each unit of the model's noise.
_SCATTER = 0.25
_SAMPLES = 256
_CANDIDATES, _PARENTS, _SHARE_ANYWHERE = 400, 8, 0.15


class Request(NamedTuple):
    setting: int
    block: int


class Step(NamedTuple):
    """Trials to start, and those whose scores the next step needs."""

    requests: list[Request]
    awaited: list[Request]


class SpaceSearch:
    """`starts` are the numbers of the settings to try first. `score` must know what is awaited."""

    def __init__(
        self,
        candidates: Candidates,
        budget: Budget,
        seed: int,
        starts: Sequence[int],
        score: Callable[[Request], float],
    ) -> None:
        self.candidates, self.budget, self._score = candidates, budget, score
        self._rng, self._seed, self._starts = np.random.default_rng(seed), seed, starts
        self.model = Surrogate(candidates.dimension_of)
        self.requests: dict[Request, None] = {}
        self.scores: dict[Request, float] = {}
        # The settings that have scores, best first.
        self.ranking: list[int] = []
        self.finalists: list[int] = []
        # After each step: the trials that had a score, and the setting that led.
        self.leaders: list[tuple[int, int]] = []
        self._features = np.empty((0, len(candidates.dimension_of)))
        self._block, self._in_block, self._learned_from = 0, 0, 0

    def steps(self) -> Iterator[Step]:
        """Each batch is proposed while the one before it runs, so that no worker waits."""
        opening = self._opening()
        running: list[Request] = []
        while left := self.budget.search - len(self.requests):
            count = min(self.budget.batch, left)
            batch = self._batch(count, self._proposals(count, opening, running))
            yield Step(batch, running)
            self._observe(running)
            running = batch
        yield Step([], running)
        self._observe(running)

        self.finalists = self.ranking[: self.budget.finalists]
        final = self.on_fresh_replicates(self.finalists, self.budget.final)
        yield Step(final, final)
        self._observe(final)
        self.ranking.sort(key=lambda setting: setting not in self.finalists)
        self.leaders[-1] = len(self.scores), self.ranking[0]

    def on_fresh_replicates(self, settings: Sequence[int], replicates: int) -> list[Request]:
        instances = len(self.candidates.instances)
        first = (self._block // instances + 1) * instances
        self._block = first + replicates * instances - 1
        blocks = range(first, self._block + 1)
        requests = [Request(setting, block) for block in blocks for setting in settings]
        self.requests |= dict.fromkeys(requests)
        return requests

    def adjusted_scores(self) -> tuple[Integers, Integers, Floats]:
        """Each trial's setting, its block, and its score without that block's effect."""
        settings, blocks = np.array(list(self.scores)).T
        scores = np.array(list(self.scores.values()))
        return settings, blocks, without_block_effects(settings, blocks, scores)

    def _opening(self) -> Iterator[int]:
        """The starts, and then a space-filling sample."""
        yield from self._starts
        for shares in self.candidates.space.sample(100 * self.budget.opening, self._seed):
            if (setting := self.candidates.add(shares)) is not None:
                yield setting

    def _proposals(
        self, count: int, opening: Iterator[int], running: list[Request]
    ) -> Iterator[int]:
        if len(self.requests) < self.budget.opening or not self.ranking:
            yield from islice(opening, 2 * count)
            return
        candidates = self._candidates(max(_CANDIDATES, 4 * count))
        pending = self._features_of([request.setting for request in running])
        features = np.vstack([pending, self.candidates.features(candidates)])
        optimism = 2.0 - 1.5 * len(self.requests) / self.budget.search
        for row in self.model.promising(features, len(pending), 2 * count, optimism):
            shares = self._scattered(candidates[row - len(pending)])
            if (setting := self.candidates.add(shares)) is not None:
                yield setting

    def _scattered(self, shares: Floats) -> Floats:
        """Under noise, trials that crowd on one spot say nothing about the slopes around it."""
        spread = _SCATTER * min(self.model.noise_deviation, 0.5)
        moved = np.clip(shares + self._rng.normal(0, spread, len(shares)), 0, 1)
        return np.where(self.candidates.sizes > 0, shares, moved)

    def _candidates(self, count: int) -> Floats:
        """Mostly near the best settings, at every distance; and some from anywhere."""
        rng, is_choice = self._rng, self.candidates.sizes > 0
        best = np.array([self.candidates.settings[each].shares for each in self.ranking[:_PARENTS]])
        parents = best[rng.integers(len(best), size=count)]
        anywhere = rng.random(parents.shape)
        steps = rng.standard_normal(parents.shape) * 10 ** rng.uniform(-2.3, -0.4, (count, 1))
        moved = np.where(is_choice, anywhere, np.clip(parents + steps, 0, 1))
        changes = rng.random(parents.shape) < np.where(
            is_choice, 0.6 / max(is_choice.sum(), 1), 0.7
        )
        near = np.where(changes, moved, parents)
        return np.where(rng.random((count, 1)) < _SHARE_ANYWHERE, anywhere, near)

    def _batch(self, count: int, proposals: Iterator[int]) -> list[Request]:
        """A block opens with the leaders, which shows how it compares with the earlier blocks."""
        batch: list[Request] = []
        while len(batch) < count:
            if self._in_block == self.budget.block:
                self._block, self._in_block = self._block + 1, 0
            leaders = self.ranking or list(dict.fromkeys(each.setting for each in self.requests))
            is_leaders_turn = self._block and self._in_block < self._leaders_in_block()
            offered = chain(leaders if is_leaders_turn else (), proposals, leaders)
            requests = (Request(setting, self._block) for setting in offered)
            if request := next((each for each in requests if each not in self.requests), None):
                batch.append(request)
                self.requests[request] = None
                self._in_block += 1
            elif not self.requests:
                raise InputError(f"no setting of this space is valid: {self.candidates.refusal}")
            else:
                # A small space has run out of settings for this block.
                self._in_block = self.budget.block
        return batch

    def _leaders_in_block(self) -> int:
        """None, once repeats have shown that the scores do not depend on the block."""
        settings, scores = [each.setting for each in self.scores], self.scores.values()
        repeats = len(settings) - len(set(settings))
        is_exact = repeats >= 4 and len(set(zip(settings, scores, strict=True))) == len(
            set(settings)
        )
        return 0 if is_exact else max(self.budget.block // 6, 2)

    def _observe(self, requests: list[Request]) -> None:
        if not requests:
            return
        # All of them anew, because the latest trials may have shown which metric counts.
        self.scores = {request: self._score(request) for request in [*self.scores, *requests]}
        settings, blocks, scores = self.adjusted_scores()
        values = softened(scores, recent=max(4 * self.budget.block, len(scores) // 4))
        seen = Observations(self._features_of(settings), blocks, values)
        if len(values) >= 1.3 * self._learned_from:
            self.model.learn(seen.take(_thinned(len(values), _MOST_LEARNED)))
            self._learned_from = len(values)
        rows = _thinned(len(values), _MOST_CONDITIONED)
        self.model.condition(seen.take(rows))
        tried = np.unique([*settings[rows], *self.ranking[:_PARENTS]])
        promise = self.model.mean(self._features_of(tried))
        # The model may think well of a place where trials only fail.
        promise[
            np.bincount(settings, np.isfinite(list(self.scores.values())))[tried] == 0
        ] = -np.inf
        self.ranking = tried[np.argsort(-promise, kind="stable")].tolist()
        self.leaders.append((len(values), self.ranking[0]))

    def _features_of(self, settings: Sequence[int] | Integers) -> Floats:
        if new := self.candidates.settings[len(self._features) :]:
            features = self.candidates.features(np.array([setting.shares for setting in new]))
            self._features = np.vstack([self._features, features])
        return self._features.take(np.array(settings, dtype=int), axis=0)


def _thinned(count: int, most: int) -> Integers:
    """The latest rows, and an even spread of the earlier ones."""
    if count <= most:
        return np.arange(count)
    earlier = np.linspace(0, count - most // 2 - 1, most // 2).astype(int)
    return np.append(earlier, np.arange(count - most // 2, count))


def mean_scores(search: SpaceSearch) -> dict[int, float]:
    """By setting, of those that had a trial which did not fail."""
    settings, _, scores = search.adjusted_scores()
    finished = np.isfinite(list(search.scores.values()))
    counts, sums = np.bincount(settings, finished), np.bincount(settings, scores * finished)
    return {int(each): float(sums[each] / counts[each]) for each in np.flatnonzero(counts)}


def importance(search: SpaceSearch) -> dict[str, float]:
    """Each key's total effect on the model's score, by Jansen's estimator, as a share of all."""
    candidates = search.candidates
    dimensions = candidates.space.dimensions
    points, others = np.random.default_rng(0).random((2, _SAMPLES, len(dimensions)))

    def predicted(shares: Floats) -> Floats:
        return search.model.mean(candidates.features(shares))

    unchanged, effects = predicted(points), {}
    for place, dimension in enumerate(dimensions):
        changed = np.where(np.arange(len(dimensions)) == place, others, points)
        effects[dimension.key] = float(np.square(predicted(changed) - unchanged).mean())
    total = sum(effects.values()) or 1.0
    return {key: effects[key] / total for key in sorted(effects, key=lambda key: -effects[key])}
