"""The island model: populations that evolve apart, and now and then exchange their best."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from engine.algorithms.ga.islands import Islands
from engine.algorithms.ga.population import Evolutionary, PopulationSearch
from engine.algorithms.stop_rules import Generational
from engine.core.arrays import Floats
from engine.core.problem import Outcome, Problem
from engine.core.search import Algorithm, Division, Search


def arrange(algorithm: Algorithm) -> Algorithm:
    """The algorithm as its settings ask for it: on islands, or as it is."""
    if not isinstance(algorithm, Evolutionary) or algorithm.islands.count == 1:
        return algorithm
    members = algorithm.members()
    return Archipelago(
        members=members,
        islands=algorithm.islands,
        generations=members[0].generations,
        patience=algorithm.patience,
    )


@dataclass(kw_only=True)
class IslandSearch(Search):
    islands: list[PopulationSearch]


class _Leg(NamedTuple):
    """One island's work until the next meeting. It may run on another machine."""

    algorithm: Evolutionary
    search: PopulationSearch
    steps: int


def _travel(problem: Problem, leg: _Leg) -> PopulationSearch:
    leg.algorithm.advance(problem, leg.search, leg.steps)
    return leg.search


class Archipelago(Generational):
    """Islands have random streams of their own and meet at fixed generations, so the result is
    the same wherever they run."""

    members: list[Evolutionary]
    islands: Islands

    @property
    def offspring(self) -> int:
        return sum(member.offspring for member in self.members)

    def check(self, problems: Iterator[Problem]) -> None:
        self.members[0].check(problems)

    def division(self, grain: int) -> Division:
        return Division(len(self.members), self.islands.interval * self.offspring)

    def start(self, problem: Problem, rng: np.random.Generator) -> IslandSearch:
        streams = zip(self.members, rng.spawn(len(self.members)), strict=True)
        search = IslandSearch(rng=rng, islands=[each.start(problem, own) for each, own in streams])
        self._record(search)
        return search

    def advance(self, problem: Problem, search: Search, steps: int) -> None:
        assert isinstance(search, IslandSearch)
        interval = self.islands.interval
        while steps and not search.done:
            leg = min(
                steps, self.generations_left(search), interval - (search.steps - 1) % interval
            )
            pairs = zip(self.members, search.islands, strict=True)
            search.islands = problem.map(_travel, [_Leg(*pair, leg) for pair in pairs])
            self._record(search)
            if (search.steps - 1) % interval == 0 and not search.done:
                self._migrate(search)
            steps -= leg

    def describe(self, problem: Problem, search: Search) -> Outcome:
        assert isinstance(search, IslandSearch)
        united = PopulationSearch(
            rng=search.rng,
            population=np.concatenate([island.population for island in search.islands]),
            scores=np.concatenate([island.scores for island in search.islands]),
        )
        return self.members[0].describe(problem, united)

    def _record(self, search: IslandSearch) -> None:
        """Fold the islands' latest steps into one curve."""
        peaks = np.full(search.islands[0].steps - search.steps, -np.inf)
        best, record = search.best, (-np.inf, 0)
        for island in search.islands:
            for step, _, fitness in island.curve:
                peaks[step - search.steps] = max(peaks[step - search.steps], fitness)
                if (fitness, -step) > record:
                    best, record = island.best, (fitness, -step)
            island.curve.clear()
        spent = sum(island.evaluations for island in search.islands) - search.evaluations
        search.record_steps(best, peaks, spent // len(peaks))
        search.done = self.generations_left(search) <= 0

    def _migrate(self, search: IslandSearch) -> None:
        count, rng = self.islands.migrants, search.rng
        orders = [self.members[0].best_first(island) for island in search.islands]
        offers: list[tuple[Floats, Floats]] = [
            (island.population[order[:count]], island.scores[order[:count]])
            for island, order in zip(search.islands, orders, strict=True)
        ]
        for number, (island, order) in enumerate(zip(search.islands, orders, strict=True)):
            senders = [offers[sender] for sender in self._senders(number, rng)]
            genes, scores = (np.concatenate(parts) for parts in zip(*senders, strict=True))
            arrivals = np.argsort(-scores[:, 0], kind="stable")[:count]
            # An island's own best is never replaced.
            places = (
                rng.permutation(order[1:]) if self.islands.replace == "random" else order[:0:-1]
            )
            for arrival, place in zip(arrivals, places, strict=False):
                if self.islands.replace != "worse" or scores[arrival, 0] > island.scores[place, 0]:
                    island.population[place], island.scores[place] = genes[arrival], scores[arrival]

    def _senders(self, receiver: int, rng: np.random.Generator) -> list[int]:
        count = len(self.members)
        if self.islands.topology == "full":
            return [sender for sender in range(count) if sender != receiver]
        back = 1 if self.islands.topology == "ring" else int(rng.integers(1, count))
        return [(receiver - back) % count]
