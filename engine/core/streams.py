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
        run: Which search of that replicate's instance they are for. Instances are built with 0.

    Examples:
        >>> streams = Streams(seed=0, replicate=3)
        >>> streams.generator("demand").random() == streams.generator("demand").random()
        True
    """

    seed: int
    replicate: int
    run: int = 0

    def generator(self, purpose: str) -> np.random.Generator:
        """A fresh generator. The same purpose always gives the same numbers."""
        key = (self.replicate, *purpose.encode())
        if self.run:
            key += (256 + self.run,)  # Past any byte, so that no other purpose has this key.
        return np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=key))
