"""The search of a space: a model proposes settings, while the best so far race on.

It asks for trials and never runs them. What it asks for depends only on scores that it has waited
for, so it is the same on any number of workers.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from sweep.support.errors import InputError
from sweep.tuning.blocks import Blocks
from sweep.tuning.budget import Budget
from sweep.tuning.candidates import Candidates
from sweep.tuning.proposals import Proposer
from sweep.tuning.standings import Request, Standings

_PARENTS, _MOST_DRAWN = 8, 2**12
# The share of the search that goes to the finalists instead, if its scores are all noise.
_MOST_RACED = 0.3
# A smaller gain, as a share of the best score's lead over the first ones, is no progress.
_LEAST_GAIN = 1e-3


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
        self.candidates, self.blocks, self.budget = candidates, blocks, budget
        self.standings = Standings(candidates, blocks, score)
        self._proposer, self._seed = Proposer(candidates, self.standings.model, seed), seed
        self.requests: dict[Request, None] = {}
        self.finalists: list[int] = []
        # After each step: the requests that had a score, and the setting that led.
        self.leaders: list[tuple[int, int]] = []
        # `_restart` counts the requests that came before the search last began anew.
        self._block, self._in_block, self._inherited, self._restart = 0, 0, 0, 0

    @property
    def ranking(self) -> list[int]:
        return self.standings.ranking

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
        while (left := self._left() - self._owed_to_noise()) > 0:
            count = min(self.budget.batch, left)
            batch = self._batch(
                count, chain(first, self._proposals(count, sample, running)), sample
            )
            if not batch:
                break
            yield Step(batch, running)
            self._observe(running)
            running = batch
            if self._is_stuck():
                self._restart = len(self.requests)
        yield Step([], running)
        self._restart = 0
        self._observe(running)
        if not self.blocks.is_exact:
            yield from self._race(starts[:1])

    def on_next_blocks(self, settings: Iterable[int], count: int) -> list[Request]:
        blocks = [self.blocks.at(self._block + 1 + each) for each in range(count)]
        self._block += count
        requests = [Request(setting, block) for block in blocks for setting in settings]
        self.requests |= dict.fromkeys(requests)
        return requests

    def _left(self) -> int:
        return self.budget.search + self._inherited - len(self.requests)

    def _owed_to_noise(self) -> int:
        """The requests that the search leaves to the finalists, besides their own."""
        if self.blocks.is_exact or len(self.standings.scores) < 2 * self.budget.opening:
            return 0
        owed = int(_MOST_RACED * self.standings.model.noise_share * self.budget.search)
        if self.blocks.is_deterministic:
            unseen = self.blocks.in_round - self._block - self.budget.final - self.budget.confirm
            return min(owed, 2 * max(unseen, 0))
        return owed

    def _race(self, start: Sequence[int]) -> Iterator[Step]:
        """The finalists and the first start run on fresh blocks, in a field that narrows to two."""
        most, risks = self.budget.finalists, self.standings.risks
        left = total = max(self._left(), 0) + most * self.budget.final
        field = self.ranking[:most]
        # It joins only where noise has paid for it.
        if self._left() >= self.budget.final > 0:
            field += [each for each in start if each not in field and risks.get(each) == 0]
        self.finalists, size = list(field), len(field)
        while left > 0:
            blocks = max(min(total // 6, left) // len(field), 1)
            requests = self._probe() or self.on_next_blocks(field[:left], blocks)
            yield Step(requests, requests)
            self._observe(requests)
            left, risks = left - len(requests), self.standings.risks
            # One that turns out to be risky gives way to the best of the safe settings.
            self.ranking.sort(key=lambda each: (risks[each], each not in field))
            self.leaders[-1] = len(self.standings.scores), self.ranking[0]
            field = self.ranking[: max(round(size * (0.3 + 0.7 * left / total)), min(size, 2))]
            self.finalists += [each for each in field if left and each not in self.finalists]

    def _probe(self) -> list[Request]:
        requests = [probe] if (probe := self.standings.probe(self.requests)) else []
        self.requests |= dict.fromkeys(requests)
        return requests

    def _is_stuck(self) -> bool:
        """Whether a search without noise has settled, and has the budget to settle elsewhere."""
        patience = 2 * len(self.candidates.sizes) + 8
        if not self.blocks.is_exact or self._left() < 3 * patience:
            return False
        scores = np.array(list(self.standings.scores.values())[self._restart :])
        scores = scores[np.isfinite(scores)]
        if len(scores) < 3 * patience:
            return False
        lead = scores.max() - np.median(scores[:patience])
        return bool(scores.max() - scores[:-patience].max() < _LEAST_GAIN * lead)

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
        opening = 2 * len(self.candidates.sizes) + 2 if self._restart else self.budget.opening
        since = {each.setting for each in islice(self.standings.scores, self._restart, None)}
        if len(self.requests) < self._restart + opening or not since:
            yield from islice(sample, 2 * count)
            return
        parents = [each for each in self.ranking if each in since][:_PARENTS]
        best = np.array([self.candidates.settings[each].shares for each in parents])
        pending = self.standings.features([request.setting for request in running])
        # Three batches in four stay well clear of a doubtful hazard, to show whether it is one.
        self._proposer.hazards = [
            each if each.is_likely else each._replace(margin=2 * each.margin)
            for each in self.standings.hazards
            if each.is_likely or len(self.leaders) % 4
        ]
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
            if probe := self._probe():
                batch += probe
                continue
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
        settings = [each.setting for each in self.standings.scores]
        outcomes = set(zip(settings, self.standings.scores.values(), strict=True))
        return 0 if len(outcomes) == len(set(settings)) <= len(settings) - 4 else leaders

    def _observe(self, requests: Sequence[Request]) -> None:
        if not requests:
            return
        known = len(self.standings.scores) + len(requests)
        forgotten = self._restart if known > self._restart else 0
        self.standings.add(requests, max(4 * self.budget.block, 60), forgotten)
        self.leaders.append((len(self.standings.scores), self.ranking[0]))
