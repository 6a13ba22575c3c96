"""Crossover: `(first, second, lower, upper, rng, parameter)` turns parents into children."""

from numpy.random import Generator

from engine.core.arrays import Floats
from engine.jit.compilation import lean


@lean
def one_point(
    first: Floats, second: Floats, lower: Floats, upper: Floats, rng: Generator, _: float
) -> None:
    k_point(first, second, lower, upper, rng, 1.0)


@lean
def two_point(
    first: Floats, second: Floats, lower: Floats, upper: Floats, rng: Generator, _: float
) -> None:
    """Swap the genes between two distinct points in [0, genes], as the paper does."""
    one = int(rng.random() * (len(first) + 1))
    other = int(rng.random() * len(first))
    other += other >= one
    for gene in range(min(one, other), max(one, other)):
        first[gene], second[gene] = second[gene], first[gene]


@lean
def k_point(
    first: Floats, second: Floats, lower: Floats, upper: Floats, rng: Generator, points: float
) -> None:
    """Cut at `points` distinct places between genes, or at all of them, and swap in turn."""
    cuts_left, swapping = int(points), False
    for gene in range(1, len(first)):
        if cuts_left and rng.random() * (len(first) - gene) < cuts_left:
            cuts_left, swapping = cuts_left - 1, not swapping
        if swapping:
            first[gene], second[gene] = second[gene], first[gene]


@lean
def uniform(
    first: Floats, second: Floats, lower: Floats, upper: Floats, rng: Generator, _: float
) -> None:
    for gene in range(len(first)):
        if rng.random() < 0.5:
            first[gene], second[gene] = second[gene], first[gene]


@lean
def blend(
    first: Floats, second: Floats, lower: Floats, upper: Floats, rng: Generator, alpha: float
) -> None:
    """BLX-α: each gene is uniform on the parents' interval, widened by `alpha` at both ends."""
    for gene in range(len(first)):
        start, span = first[gene], second[gene] - first[gene]
        first[gene] = start + span * (rng.random() * (1 + 2 * alpha) - alpha)
        second[gene] = start + span * (rng.random() * (1 + 2 * alpha) - alpha)


@lean
def sbx(
    first: Floats, second: Floats, lower: Floats, upper: Floats, rng: Generator, eta: float
) -> None:
    """Simulated binary crossover, on half of the genes. A larger `eta` stays nearer the parents."""
    for gene in range(len(first)):
        if rng.random() < 0.5:
            chance = rng.random()
            spread = (2 * chance if chance <= 0.5 else 0.5 / (1 - chance)) ** (1 / (eta + 1))
            middle = (first[gene] + second[gene]) / 2
            offset = spread * (first[gene] - middle) * (1 if rng.random() < 0.5 else -1)
            first[gene], second[gene] = middle + offset, middle - offset
