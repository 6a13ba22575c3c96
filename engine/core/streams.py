"""Independent random streams for one replicate."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Streams:
    """The random numbers of one replicate.

    They depend on nothing but the seed, the replicate and their purpose. So every setting of an
    algorithm meets the same instances, and settings can be compared in pairs.

    Args:
        seed: The campaign's seed.
        replicate: The replicate's number, from 0.

    Examples:
        >>> streams = Streams(seed=0, replicate=3)
        >>> streams.generator("demand").random() == streams.generator("demand").random()
        True
    """

    seed: int
    replicate: int

    def generator(self, purpose: str) -> np.random.Generator:
        """A fresh generator. The same purpose always gives the same numbers."""
        key = (self.replicate, *purpose.encode())
        return np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=key))
