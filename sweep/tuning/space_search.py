"""The search of a space: a model proposes settings, while the best so far race on.

It asks for trials and never runs them. What it asks for depends only on scores that it has waited
for, so it is the same on any number of workers.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from engine.core.arrays import Floats, Integers
from sweep.analysis.blocks import softened, without_block_effects
from sweep.support.errors import InputError
from sweep.tuning.blocks import Blocks
from sweep.tuning.budget import Budget
from sweep.tuning.candidates import Candidates
from sweep.tuning.hazards import (
    Flags,
    fails_anywhere,
    fails_by_chance,
    find_hazards,
    in_hazard,
    near_failures,
)
from sweep.tuning.proposals import Proposer
from sweep.tuning.surrogate import Observations, Surrogate

# The model's work grows with the cube of these.
_MOST_CONDITIONED, _MOST_LEARNED = 600, 200
_PARENTS, _MOST_DRAWN = 8, 2**12


class Request(NamedTuple):
    setting: int
    block: int


class Step(NamedTuple):
    """Trials to start, and those whose scores the next step needs."""

    requests: list[Request]
    awaited: list[Request]


class SpaceSearch:
    """`score` gives a score for each trial of a request, and must know what is awaited."""

    def __init__(
        self,
        candidates: Candidates,
        blocks: Blocks,
        budget: Budget,
        seed: int,
        score: Callable[[Request], list[float]],
    ) -> None:
        self.candidates, self.blocks, self.budget, self._score = candidates, blocks, budget, score
        self.model = Surrogate(candidates.dimension_of, blocks.is_exact)
        self._proposer, self._seed = Proposer(candidates, self.model, seed), seed
        self.requests: dict[Request, None] = {}
        # Comparable between instances, and what turns their means into the metric's units.
        self.scores: dict[Request, float] = {}
        self.restore: Callable[[float], float] = float
        # The settings that have scores, best first.
        self.ranking: list[int] = []
        self.finalists: list[int] = []
        # After each step: the requests that had a score, and the setting that led.
        self.leaders: list[tuple[int, int]] = []
        self._risks: dict[int, int] = {}
        self._features = np.empty((0, len(candidates.dimension_of)))
        self._block, self._in_block, self._learned_from, self._inherited = 0, 0, 0, 0

    def inherit(self, requests: Sequence[Request]) -> None:
        """Begin from these, which have their scores and cost nothing."""
        if requests:
            self.requests, self._inherited = dict.fromkeys(requests), len(requests)
            self._block = 1 + max(request.block for request in requests)
            self._observe(requests)

    def steps(self, starts: Sequence[int]) -> Iterator[Step]:
        """Each batch is proposed while the one before it runs, so that no worker waits."""
        tried = {request.setting for request in self.requests}
        first, sample = (each for each in starts if each not in tried), self._sample()
        running: list[Request] = []
        while (left := self.budget.search + self._inherited - len(self.requests)) > 0:
            count = min(self.budget.batch, left)
            batch = self._batch(
                count, chain(first, self._proposals(count, sample, running)), sample
            )
            if not batch:
                break
            yield Step(batch, running)
            self._observe(running)
            running = batch
        yield Step([], running)
        self._observe(running)

        self.finalists = self.ranking[: self.budget.finalists]
        final = self.on_next_blocks(self.finalists, self.budget.final)
        yield Step(final, final)
        self._observe(final)
        self.ranking.sort(key=lambda each: (self._risks.get(each, 0), each not in self.finalists))
        self.leaders[-1] = len(self.scores), self.ranking[0]

    def on_next_blocks(self, settings: Iterable[int], count: int) -> list[Request]:
        blocks = [self.blocks.at(self._block + 1 + each) for each in range(count)]
        self._block += count
        requests = [Request(setting, block) for block in blocks for setting in settings]
        self.requests |= dict.fromkeys(requests)
        return requests

    def adjusted_scores(self) -> tuple[Integers, Integers, Floats]:
        """Each request's setting, its block, and its score without that block's effect."""
        settings, blocks = np.array(list(self.scores)).T
        scores = np.array(list(self.scores.values()))
        return settings, blocks, without_block_effects(settings, blocks, scores)

    def _sample(self) -> Iterator[int]:
        """It fills the space, and gives each setting once."""
        seen = {request.setting for request in self.requests}
        count, done = self.budget.opening, 0
        while count <= max(_MOST_DRAWN, self.budget.opening):
            try:
                points = self.candidates.space.sample(count, self._seed)
            except InputError:
                # The rules allow no larger sample.
                if not done:
                    raise
                return
            for shares in points[done:]:
                if (setting := self.candidates.add(shares)) is not None and setting not in seen:
                    seen.add(setting)
                    yield setting
            if len(points) < count:
                return
            count, done = 2 * count, count

    def _proposals(
        self, count: int, sample: Iterator[int], running: list[Request]
    ) -> Iterator[int]:
        if len(self.requests) < self.budget.opening or not self.ranking:
            yield from islice(sample, 2 * count)
            return
        best = np.array([self.candidates.settings[each].shares for each in self.ranking[:_PARENTS]])
        pending = self._features_of([request.setting for request in running])
        optimism = 2.0 - 1.5 * len(self.requests) / (self.budget.search + self._inherited)
        for shares in self._proposer.propose(2 * count, best, pending, optimism):
            if (setting := self.candidates.add(shares)) is not None:
                yield setting

    def _batch(self, count: int, proposals: Iterator[int], sample: Iterator[int]) -> list[Request]:
        """A block opens with the leaders, which shows how it compares with the earlier blocks.

        It is short only if there is no noise, and all has been tried.
        """
        batch: list[Request] = []
        barren_blocks = 0
        while len(batch) < count and barren_blocks <= self.blocks.in_round:
            if self._in_block >= self.budget.block:
                self._block, self._in_block = self._block + 1, 0
            leaders = self.ranking or list(dict.fromkeys(each.setting for each in self.requests))
            is_leaders_turn = self._block and self._in_block < self._leaders_in_block()
            untried = sample if self.blocks.is_deterministic else ()
            offered = chain(leaders if is_leaders_turn else (), proposals, leaders, untried)
            requests = (Request(setting, self.blocks.at(self._block)) for setting in offered)
            if request := next((each for each in requests if each not in self.requests), None):
                batch.append(request)
                self.requests[request] = None
                self._in_block, barren_blocks = self._in_block + 1, 0
            elif not self.requests:
                reason = self.candidates.refusal or "all are forbidden."
                raise InputError(f"no setting of this space is valid: {reason}")
            else:
                # A small space has run out of settings for this block.
                self._in_block, barren_blocks = self.budget.block, barren_blocks + 1
        return batch

    def _leaders_in_block(self) -> int:
        """None, once repeats have shown that the scores do not depend on the block."""
        leaders = max(self.budget.block // 6, 2)
        if self._in_block >= leaders or self.blocks.in_round > 1:
            return leaders
        settings = [each.setting for each in self.scores]
        outcomes = set(zip(settings, self.scores.values(), strict=True))
        return 0 if len(outcomes) == len(set(settings)) <= len(settings) - 4 else leaders

    def _observe(self, requests: Sequence[Request]) -> None:
        if not requests:
            return
        # All of them anew, because the latest trials may have shown which metric counts.
        known = list(dict.fromkeys([*self.scores, *requests]))
        table = np.array(list(map(self._score, known)))
        comparable, self.restore = self.blocks.comparable(np.array(known)[:, 1], table)
        self.scores = dict(zip(known, comparable.tolist(), strict=True))
        settings, blocks, scores = self.adjusted_scores()
        recent = len(scores) if self.blocks.is_exact else len(scores) // 4
        values = softened(scores, recent=max(4 * self.budget.block, recent, 60))
        seen = Observations(self._features_of(settings), blocks, values)
        if len(values) >= (1.1 if len(values) < 100 else 1.3) * self._learned_from:
            self.model.learn(seen.take(_thinned(len(values), _MOST_LEARNED)))
            self._learned_from = len(values)
        rows = _thinned(len(values), _MOST_CONDITIONED)
        self.model.condition(seen.take(rows))
        if self.blocks.is_exact:
            self.ranking = settings[np.argsort(-comparable, kind="stable")].tolist()
        else:
            tried = np.unique([*settings[rows], *self.ranking[:_PARENTS]])
            self._rank(tried, settings, blocks, np.isfinite(comparable))
        self.leaders.append((len(values), self.ranking[0]))

    def _rank(self, tried: Integers, settings: Integers, blocks: Integers, passed: Flags) -> None:
        """By the model's mean, but what is likely to fail comes last."""
        places, risks = self._features_of(tried), np.zeros(len(tried), int)
        # An instance on which all fail says nothing of where it is safe.
        is_telling = (np.bincount(blocks, passed)[blocks] > 0) | (self.blocks.in_round == 1)
        rows = np.flatnonzero(is_telling)[-_MOST_CONDITIONED:]
        features, failed = self._features_of(settings[rows]), ~passed[rows]
        self._proposer.hazards = []
        if failed.any() and not failed.all() and fails_by_chance(features, failed):
            values = self.adjusted_scores()[2][rows][~failed]
            if not fails_anywhere(features, failed, values):
                self._proposer.hazards = find_hazards(features, failed)
                risks += in_hazard(self._proposer.hazards, places)
                risks += near_failures(places, features, failed)
        risks[np.bincount(settings, passed)[tried] == 0] = 3
        self._risks = dict(zip(tried.tolist(), risks.tolist(), strict=True))
        self.ranking = tried[np.lexsort((-self.model.mean(places), risks))].tolist()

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
