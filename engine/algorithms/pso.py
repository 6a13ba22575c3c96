"""The standard particle swarm of Bratton and Kennedy (2007): a ring, with constriction.

The names x, v, p, g, χ and c are those of the paper.
"""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from pydantic import Field

from engine.algorithms.challenges import ChallengeAlgorithm, ChallengeSearch, Steps, copy_row
from engine.core.arrays import Floats
from engine.core.problem import Problem
from engine.jit.compilation import lean


class Swarm(NamedTuple):
    x: Floats
    v: Floats
    # The best place that each particle has found, and its scores.
    p: Floats
    scores: Floats
    lower: Floats
    upper: Floats
    chi: float
    c1: float
    c2: float
    reach: int


@lean
def fly(swarm: Swarm, places: Floats, rng: Generator) -> None:
    x, v, p = swarm.x, swarm.v, swarm.p
    for i in range(len(x)):
        g = _best_neighbour(swarm.scores, i, swarm.reach)
        for d in range(x.shape[1]):
            own = swarm.c1 * rng.random() * (p[i, d] - x[i, d])
            social = swarm.c2 * rng.random() * (p[g, d] - x[i, d])
            velocity = swarm.chi * (v[i, d] + own + social)
            free = x[i, d] + velocity
            # The paper lets particles leave the box unscored. Ours stop at its wall, so that every
            # generation scores the whole swarm.
            x[i, d] = places[i, d] = min(max(free, swarm.lower[d]), swarm.upper[d])
            v[i, d] = velocity if x[i, d] == free else 0.0


@lean
def remember(swarm: Swarm, places: Floats, scores: Floats) -> None:
    for i in range(len(places)):
        if scores[i, 0] > swarm.scores[i, 0]:
            copy_row(places, swarm.p, i)
            copy_row(scores, swarm.scores, i)


@lean
def _best_neighbour(scores: Floats, i: int, reach: int) -> int:
    """Of particle i and those within `reach` of it on the ring. A tie goes to a neighbour, so that
    a swarm that has found nothing feasible keeps moving."""
    best = i
    for distance in range(1, reach + 1):
        # A negative index counts from the end, which closes the ring.
        for other in (i - distance, i + distance - len(scores)):
            if scores[other, 0] >= scores[best, 0]:
                best = other
    return best


class ParticleSwarm(ChallengeAlgorithm):
    """Particles are drawn to the best places that they and their neighbours have found.

    It takes the GA's stop rules. The defaults are the paper's. The search's population is those
    best places, so a migrant from another island becomes a particle's memory.

    Args:
        constriction: χ, which damps the velocity.
        cognitive: c1, the pull towards a particle's own best place.
        social: c2, the pull towards the best place of its neighbourhood.
        neighbours: A particle's neighbours on each side of the ring. With half of the population,
            all follow the swarm's best.

    Examples:
        `sweep run algorithm=pso algorithm.neighbours=1,25 algorithm.evaluations=15000`

    References:
        Bratton and Kennedy (2007), Defining a Standard for Particle Swarm Optimization.
    """

    population: int = Field(50, ge=2, le=100_000)
    constriction: float = Field(0.72984, gt=0, le=1)
    cognitive: float = Field(2.05, ge=0, le=10)
    social: float = Field(2.05, ge=0, le=10)
    neighbours: int = Field(1, ge=1, le=100_000)

    def first_memory(
        self, problem: Problem, population: Floats, rng: Generator
    ) -> dict[str, Floats]:
        """Each particle sets off halfway towards a random point."""
        velocities = (problem.sample(len(population), rng) - population) / 2
        return {"positions": np.array(population), "velocities": velocities}

    def state(self, problem: Problem, search: ChallengeSearch) -> Swarm:
        return Swarm(
            x=search.memory["positions"],
            v=search.memory["velocities"],
            p=search.population,
            scores=search.scores,
            lower=problem.lower,
            upper=problem.upper,
            chi=self.constriction,
            c1=self.cognitive,
            c2=self.social,
            reach=min(self.neighbours, self.population // 2),
        )

    def steps(self) -> Steps:
        return fly, remember
