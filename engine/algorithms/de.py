"""Differential evolution: DE/rand/1/bin of Storn and Price (1997), and jDE of Brest et al. (2006).

The names x, u, F, CR and r1 to r3 are those of the papers.
"""

from collections.abc import Collection
from typing import Annotated, Literal, NamedTuple

import numpy as np
from numpy.random import Generator
from pydantic import Field

from engine.algorithms.challenges import ChallengeAlgorithm, ChallengeSearch, Steps, copy_row
from engine.core.arrays import Floats
from engine.core.problem import Problem
from engine.core.settings import Words
from engine.jit.compilation import lean

# jDE draws a new F uniformly between these.
_LEAST_F, _GREATEST_F = 0.1, 1.0


class Vectors(NamedTuple):
    x: Floats
    scores: Floats
    # A row of F and CR for each individual, and one for its trial vector.
    controls: Floats
    trial_controls: Floats
    lower: Floats
    upper: Floats
    # The chance that a trial vector gets a new F, and a new CR. Classic DE is jDE with 0.
    tau: float


@lean
def make_trials(de: Vectors, u: Floats, rng: Generator) -> None:
    x, (size, genes) = de.x, de.x.shape
    for i in range(size):
        f, cr = de.controls[i, 0], de.controls[i, 1]
        if rng.random() < de.tau:
            f = _LEAST_F + rng.random() * (_GREATEST_F - _LEAST_F)
        if rng.random() < de.tau:
            cr = rng.random()
        de.trial_controls[i, 0], de.trial_controls[i, 1] = f, cr

        r1, r2, r3 = _three_others(i, size, rng)
        always = int(rng.random() * genes)
        for j in range(genes):
            mutant = x[r1, j] + f * (x[r2, j] - x[r3, j])
            if not de.lower[j] <= mutant <= de.upper[j]:
                # Drawn again: clipping would pile the population up on the box's walls.
                mutant = de.lower[j] + rng.random() * (de.upper[j] - de.lower[j])
            crosses = (rng.random() < cr) | (j == always)
            u[i, j] = mutant if crosses else x[i, j]


@lean
def select(de: Vectors, u: Floats, scores: Floats) -> None:
    """A trial vector wins a tie too, so that the population can cross flat or infeasible ground."""
    for i in range(len(u)):
        if scores[i, 0] >= de.scores[i, 0]:
            copy_row(u, de.x, i)
            copy_row(scores, de.scores, i)
            copy_row(de.trial_controls, de.controls, i)


@lean
def _three_others(i: int, size: int, rng: Generator) -> tuple[int, int, int]:
    r1 = r2 = r3 = i
    while r1 == i:
        r1 = int(rng.random() * size)
    while r2 in (i, r1):
        r2 = int(rng.random() * size)
    while r3 in (i, r1, r2):
        r3 = int(rng.random() * size)
    return r1, r2, r3


class DifferentialEvolution(ChallengeAlgorithm):
    """Each individual is challenged by a mix of itself and of a step between three others.

    It takes the GA's stop rules. The defaults are those of Brest et al. (2006), for both variants.

    Args:
        variant: `classic` keeps F and CR fixed. In `jde`, each individual has its own, and hands
            them on.
        weight: F, which scales the difference of two individuals. In `jde`, its first value.
        crossover_rate: CR, the chance that a gene is the mutant's. In `jde`, its first value.
        adaptation_rate: In `jde`, the chance of trying a new F, and that of trying a new CR.

    Examples:
        `sweep run algorithm=de algorithm.variant=classic,jde algorithm.evaluations=15000`

    References:
        Storn and Price (1997), Differential Evolution: A Simple and Efficient Heuristic for Global
        Optimization over Continuous Spaces. Brest, Greiner, Bošković, Mernik and Žumer (2006),
        Self-Adapting Control Parameters in Differential Evolution.
    """

    population: int = Field(100, ge=4, le=100_000)
    variant: Literal["classic", "jde"] = "jde"
    weight: float = Field(0.5, gt=0, le=2)
    crossover_rate: Annotated[float, Words("crossover rate", is_percent=True)] = Field(
        0.9, ge=0, le=1
    )
    adaptation_rate: float = Field(0.1, ge=0, le=1)

    def unused(self) -> Collection[str]:
        return ["adaptation_rate"] if self.variant == "classic" else []

    def first_memory(
        self, problem: Problem, population: Floats, rng: Generator
    ) -> dict[str, Floats]:
        return {"controls": np.tile([self.weight, self.crossover_rate], (len(population), 1))}

    def state(self, problem: Problem, search: ChallengeSearch) -> Vectors:
        controls = search.memory["controls"]
        return Vectors(
            x=search.population,
            scores=search.scores,
            controls=controls,
            trial_controls=np.empty_like(controls),
            lower=problem.lower,
            upper=problem.upper,
            tau=self.adaptation_rate if self.variant == "jde" else 0.0,
        )

    def steps(self) -> Steps:
        return make_trials, select
