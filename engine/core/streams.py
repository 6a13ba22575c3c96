"""Independent random streams for one replicate."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Streams:
    """Streams depend on nothing but seed, replicate and purpose, which pairs all comparisons."""

    seed: int
    replicate: int

    def generator(self, purpose: str) -> np.random.Generator:
        """A fresh generator. The same purpose always gives the same numbers."""
        key = (self.replicate, *purpose.encode())
        return np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=key))
