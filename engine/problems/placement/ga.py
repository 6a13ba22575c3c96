"""The GA of Jiang, Li, Yang and Li (2016). Every individual is feasible."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from pydantic import Field

from engine.algorithms.ga.operators.selection import roulette
from engine.algorithms.ga.population import PopulationSearch, StepwiseAlgorithm
from engine.core.arrays import Floats
from engine.core.problem import Problem
from engine.core.search import Division
from engine.jit.compilation import compiled, lean
from engine.problems.placement.chain import Graph, settle
from engine.problems.placement.problem import PlacementProblem, require_placement

_POOL_SIZE = 256
# Marks for a stage whose inbound time a mutation has not yet worked out.
_UNREACHED, _REACHED = -np.inf, np.inf


@dataclass(kw_only=True)
class RestartingSearch(PopulationSearch):
    # The latest elites that improved on those before.
    pool: list[Floats]


class PlacementGA(StepwiseAlgorithm[PlacementProblem, RestartingSearch]):
    """A GA on whole service times, with one elite and restarts. It takes the stop rules.

    The defaults are the paper's budget for 20 stages.

    Args:
        restart_every: The generations between restarts.
        crossover_share: Of a generation's children, those made by crossover. The rest are
            mutants.
        pool_share: Of a restarted population, those drawn from past elites. The rest are built
            anew.

    Examples:
        `sweep run problem=placement problem.stages=40 algorithm=placement_ga`

    References:
        Jiang, Li, Yang and Li (2016), Genetic algorithm for inventory positioning problem with
        general acyclic supply chain networks.
    """

    population: int = Field(150, ge=2, le=100_000)
    generations: int | None = Field(1500, ge=0, le=10**12)
    patience: int | None = Field(None, ge=1, le=10**12)
    restart_every: int = Field(300, ge=1, le=10**12)
    crossover_share: float = Field(0.3, ge=0, le=1)
    pool_share: float = Field(0.1, ge=0, le=1)

    @property
    def offspring(self) -> int:
        return self.population - 1

    def division(self, grain: int) -> Division:
        # Children are priced as they are repaired, which leaves nothing to hand out.
        return Division(1, 0)

    def check(self, problems: Iterator[Problem]) -> None:
        require_placement(problems)

    def start(self, problem: PlacementProblem, rng: Generator) -> RestartingSearch:
        population = construct(problem.graph, self.population, rng)
        scores = problem.score(population)
        search = RestartingSearch(rng=rng, population=population, scores=scores, pool=[])
        self.count_first_population(search)
        search.pool.append(search.best)
        return search

    def generation(self, problem: PlacementProblem, search: RestartingSearch) -> None:
        if (search.steps - 1) % self.restart_every == 0 and search.steps > 1:
            children = construct(problem.graph, self.offspring, search.rng)
            drawn = search.rng.integers(len(search.pool), size=int(self.pool_share * len(children)))
            for place, elite in enumerate(drawn):
                children[place] = search.pool[elite]
            fitness = problem.score(children)[:, 0]
        else:
            crossed = round(self.crossover_share * self.offspring)
            children, fitness = breed(
                problem.graph, search.population, search.scores, crossed, search.rng
            )
        elite = search.scores.argmax()
        search.population[0], search.scores[0] = search.population[elite], search.scores[elite]
        search.population[1:], search.scores[1:, 0] = children, fitness
        record = search.fitness
        search.record(children, fitness)
        if search.fitness > record:
            search.pool = [*search.pool[1 - _POOL_SIZE :], search.best]


@compiled
def construct(graph: Graph, count: int, rng: Generator) -> Floats:
    """From the demand back: each stage promises what its customers allow, and draws its wait."""
    population, inbound = np.empty((count, len(graph.time))), np.empty(len(graph.time))
    for outbound in population:
        for stage in range(len(outbound)):
            outbound[stage] = graph.latest[stage]
        for stage in range(len(outbound) - 1, -1, -1):
            low, high = _inbound_range(graph, stage)
            least = int(outbound[stage]) - graph.time[stage]
            wait = _draw(max(low, least), min(high, least + graph.capacity[stage]), rng)
            for arc in range(graph.first_supplier[stage], graph.first_supplier[stage + 1]):
                outbound[graph.suppliers[arc]] = min(outbound[graph.suppliers[arc]], wait)
        settle(graph, outbound, inbound)
    return population


@compiled
def breed(
    graph: Graph, population: Floats, scores: Floats, crossed: int, rng: Generator
) -> tuple[Floats, Floats]:
    """All children but the elite, and their fitness. The first `crossed` have two parents."""
    count, stages = len(population) - 1, population.shape[1]
    chances = np.empty(len(population))
    for row in range(len(population)):
        chances[row] = 1 / max(-scores[row, 0], 1e-100)
    parents = roulette(chances, count + crossed, rng, 0.0)
    children, fitness = np.empty((count, stages)), np.empty(count)
    inbound, scratch = np.empty(stages), np.empty((2, stages))
    for row in range(count):
        child, parent = children[row], population[parents[row]]
        if row < crossed:
            other, along = population[parents[count + row]], rng.random()
            for stage in range(stages):
                child[stage] = np.floor(parent[stage] + along * (other[stage] - parent[stage]))
        else:
            for stage in range(stages):
                child[stage] = parent[stage]
            _mutate(graph, child, scratch, rng)
        fitness[row] = -settle(graph, child, inbound)
    return children, fitness


@lean
def _mutate(graph: Graph, outbound: Floats, scratch: Floats, rng: Generator) -> None:
    """Redraw one stage's inbound or outbound time, and carry the change upstream.

    `settle` then carries it downstream.
    """
    chosen = int(rng.random() * len(outbound))
    low, high = _inbound_range(graph, chosen)
    is_fixed = graph.earliest[chosen] == graph.latest[chosen]
    wait = _arrival(graph, chosen, outbound)
    if low < high and (is_fixed or rng.random() < 0.5):
        wait = _draw(low, high, rng)
        ready = wait + graph.time[chosen]
        promised = min(max(outbound[chosen], ready - graph.capacity[chosen]), ready)
        outbound[chosen] = min(promised, graph.latest[chosen])
    else:
        outbound[chosen] = _draw(graph.earliest[chosen], graph.latest[chosen], rng)
        needed = _needed(graph, chosen, outbound, wait)
        if needed == wait:
            return
        wait = needed

    # Each supplier that the change reaches promises as late as all of its customers allow.
    waits, promises = scratch[0], scratch[1]
    for stage in range(len(outbound)):
        waits[stage], promises[stage] = _UNREACHED, outbound[stage]
    waits[chosen] = _REACHED
    for stage in range(chosen, -1, -1):
        if waits[stage] == _UNREACHED:
            continue
        arrival = _arrival(graph, stage, outbound)
        if stage != chosen:
            allowed = float(graph.latest[stage])
            for arc in range(graph.first_customer[stage], graph.first_customer[stage + 1]):
                customer = graph.customers[arc]
                if waits[customer] == _UNREACHED:
                    waits[customer] = _arrival(graph, customer, outbound)
                allowed = min(allowed, waits[customer])
            promises[stage] = max(allowed, graph.earliest[stage])
        waits[stage] = _needed(graph, stage, promises, wait if stage == chosen else arrival)
        if waits[stage] != arrival:
            for arc in range(graph.first_supplier[stage], graph.first_supplier[stage + 1]):
                waits[graph.suppliers[arc]] = _REACHED
    for stage in range(chosen):
        outbound[stage] = promises[stage]


@lean
def _arrival(graph: Graph, stage: int, outbound: Floats) -> int:
    latest = 0.0
    for arc in range(graph.first_supplier[stage], graph.first_supplier[stage + 1]):
        latest = max(latest, outbound[graph.suppliers[arc]])
    return int(latest)


@lean
def _needed(graph: Graph, stage: int, outbound: Floats, wait: int) -> int:
    """The inbound time nearest to `wait` with which the stage can keep its promise."""
    least = int(outbound[stage]) - graph.time[stage]
    return int(min(max(wait, least), least + graph.capacity[stage]))


@lean
def _inbound_range(graph: Graph, stage: int) -> tuple[int, int]:
    low = high = 0
    for arc in range(graph.first_supplier[stage], graph.first_supplier[stage + 1]):
        low = max(low, graph.earliest[graph.suppliers[arc]])
        high = max(high, graph.latest[graph.suppliers[arc]])
    return low, high


@lean
def _draw(low: int, high: int, rng: Generator) -> int:
    """Both ends included."""
    return low + int(rng.random() * max(high - low + 1, 0))
