"""The island model: populations that evolve apart, and now and then exchange their best."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from engine.algorithms.ga.islands import Islands
from engine.algorithms.ga.population import PopulationAlgorithm, PopulationSearch
from engine.algorithms.stop_rules import GenerationalAlgorithm
from engine.core.arrays import Floats, Integers
from engine.core.problem import Outcome, Problem
from engine.core.search import Algorithm, Division, Search


def with_islands(algorithm: Algorithm) -> Algorithm:
    """The algorithm as its settings ask for it: on islands, or as it is."""
    if not isinstance(algorithm, PopulationAlgorithm) or algorithm.islands.count == 1:
        return algorithm
    members = algorithm.members()
    return IslandModel(
        members=members,
        islands=algorithm.islands,
        generations=members[0].generations,
        patience=algorithm.patience,
    )


@dataclass(kw_only=True)
class IslandSearch(Search):
    islands: list[PopulationSearch]


class _Epoch(NamedTuple):
    """One island's work until the next migration. It may run on another machine."""

    algorithm: PopulationAlgorithm
    search: PopulationSearch
    steps: int


def _run_epoch(problem: Problem, epoch: _Epoch) -> PopulationSearch:
    epoch.algorithm.advance(problem, epoch.search, epoch.steps)
    return epoch.search


class IslandModel(GenerationalAlgorithm[Problem, IslandSearch]):
    """Islands have random streams of their own and meet at fixed generations, so the result is
    the same wherever they run."""

    members: list[PopulationAlgorithm]
    islands: Islands

    @property
    def offspring(self) -> int:
        return sum(member.offspring for member in self.members)

    def check(self, problems: Iterator[Problem]) -> None:
        self.members[0].check(problems)

    def division(self, grain: int) -> Division:
        return Division(len(self.members), self.islands.interval * self.offspring)

    def start(self, problem: Problem, rng: np.random.Generator) -> IslandSearch:
        islands = []
        for member, own_rng in zip(self.members, rng.spawn(len(self.members)), strict=True):
            islands.append(member.start(problem, own_rng))
        search = IslandSearch(rng=rng, islands=islands)
        self._record(search)
        return search

    def advance(self, problem: Problem, search: IslandSearch, steps: int) -> None:
        interval = self.islands.interval
        while steps and not search.done:
            until_migration = interval - (search.steps - 1) % interval
            generations = min(steps, self.generations_left(search), until_migration)
            epochs = [
                _Epoch(member, island, generations)
                for member, island in zip(self.members, search.islands, strict=True)
            ]
            search.islands = problem.map(_run_epoch, epochs)
            self._record(search)
            if generations == until_migration and not search.done:
                self._migrate(search)
            steps -= generations

    def describe(self, problem: Problem, search: IslandSearch) -> Outcome:
        united = PopulationSearch(
            rng=search.rng,
            population=np.concatenate([island.population for island in search.islands]),
            scores=np.concatenate([island.scores for island in search.islands]),
        )
        return self.members[0].describe(problem, united)

    def _record(self, search: IslandSearch) -> None:
        """Fold the islands' latest steps into one curve."""
        top_fitness = np.full(search.islands[0].steps - search.steps, -np.inf)
        # Of equally fit candidates, the earliest is the best.
        best, best_key = search.best, (-np.inf, 0)
        for island in search.islands:
            for step, _, fitness in island.curve:
                place = step - search.steps
                top_fitness[place] = max(top_fitness[place], fitness)
                if (fitness, -step) > best_key:
                    best, best_key = island.best, (fitness, -step)
            island.curve.clear()
        spent = sum(island.evaluations for island in search.islands) - search.evaluations
        search.record_steps(best, top_fitness, spent // len(top_fitness))
        search.done = self.generations_left(search) <= 0

    def _migrate(self, search: IslandSearch) -> None:
        orders = [self.members[0].best_first(island) for island in search.islands]
        offered_genes, offered_scores = [], []
        for island, order in zip(search.islands, orders, strict=True):
            emigrants = order[: self.islands.migrants]
            offered_genes.append(island.population[emigrants])
            offered_scores.append(island.scores[emigrants])
        for number, (island, order) in enumerate(zip(search.islands, orders, strict=True)):
            senders = self._senders(number, search.rng)
            genes = np.concatenate([offered_genes[sender] for sender in senders])
            scores = np.concatenate([offered_scores[sender] for sender in senders])
            # An island's own best is never replaced.
            if self.islands.replace == "random":
                places = search.rng.permutation(order[1:])
            else:
                places = order[:0:-1]
            self._settle(island, places, genes, scores)

    def _settle(
        self, island: PopulationSearch, places: Integers, genes: Floats, scores: Floats
    ) -> None:
        """Put the fittest of the offered individuals in these places."""
        immigrants = np.argsort(-scores[:, 0], kind="stable")[: self.islands.migrants]
        for immigrant, place in zip(immigrants, places, strict=False):
            if self.islands.replace != "worse" or scores[immigrant, 0] > island.scores[place, 0]:
                island.population[place] = genes[immigrant]
                island.scores[place] = scores[immigrant]

    def _senders(self, receiver: int, rng: np.random.Generator) -> list[int]:
        count = len(self.members)
        if self.islands.topology == "full":
            return [sender for sender in range(count) if sender != receiver]
        back = 1 if self.islands.topology == "ring" else int(rng.integers(1, count))
        return [(receiver - back) % count]
