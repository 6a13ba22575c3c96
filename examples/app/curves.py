"""The models that conf/model names."""

from dataclasses import dataclass

import numpy as np


@dataclass
class Polynomial:
    degree: int

    def features(self, x: np.ndarray) -> np.ndarray:
        return np.polynomial.legendre.legvander(x, self.degree)
