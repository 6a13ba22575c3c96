"""A mutation of your own: sweep run algorithm.mutation=my_operators.rescale"""


def rescale(genes, lower, upper, rate, rng):
    """Multiplies some genes by a factor near 1, so that small levels take small steps."""
    chosen = rng.random(len(genes)) < rate
    genes[chosen] *= rng.lognormal(0, 0.2, chosen.sum())
    return genes
