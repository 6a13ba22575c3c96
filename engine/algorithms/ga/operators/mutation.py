"""Mutation: `(genes, lower, upper, rate, rng, parameter)` changes each gene with chance `rate`."""

from numpy.random import Generator

from engine.core.arrays import Floats
from engine.jit.compilation import lean


@lean
def uniform(
    genes: Floats, lower: Floats, upper: Floats, rate: float, rng: Generator, _: float
) -> None:
    """Draw the gene again, anywhere in the box."""
    for gene in range(len(genes)):
        if rng.random() < rate:
            genes[gene] = lower[gene] + rng.random() * (upper[gene] - lower[gene])


@lean
def gaussian(
    genes: Floats, lower: Floats, upper: Floats, rate: float, rng: Generator, scale: float
) -> None:
    """Add noise whose standard deviation is `scale` times the box's width."""
    for gene in range(len(genes)):
        if rng.random() < rate:
            genes[gene] += rng.standard_normal() * scale * (upper[gene] - lower[gene])


@lean
def polynomial(
    genes: Floats, lower: Floats, upper: Floats, rate: float, rng: Generator, eta: float
) -> None:
    """Polynomial mutation. A larger `eta` takes smaller steps."""
    for gene in range(len(genes)):
        if rng.random() < rate:
            chance = rng.random()
            step = 1 - (2 * min(chance, 1 - chance)) ** (1 / (eta + 1))
            genes[gene] += (step if chance > 0.5 else -step) * (upper[gene] - lower[gene])
