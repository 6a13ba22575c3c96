"""Where in a space the model would look next."""

import numpy as np

from engine.core.arrays import Floats
from sweep.tuning.candidates import Candidates
from sweep.tuning.hazards import Hazard, in_hazard
from sweep.tuning.surrogate import Surrogate

# How far a proposal is moved at random, for each unit of the model's noise.
_SCATTER = 0.25
_PLACES, _SHARE_ANYWHERE = 400, 0.15
# A model with less noise than this is worth a closer look around its favourites.
_SHARP, _CLOSER_STEPS = 0.05, ((-2.0, -0.8), (-3.5, -1.5))


class Proposer:
    def __init__(self, candidates: Candidates, model: Surrogate, seed: int) -> None:
        self._candidates, self._model = candidates, model
        self._rng, self._is_choice = np.random.default_rng(seed), candidates.sizes > 0
        self.hazards: list[Hazard] = []

    def propose(self, count: int, best: Floats, pending: Floats, optimism: float) -> Floats:
        """Rows of shares, from those of the `best` settings and the features of the `pending`."""

        def favourites(places: Floats, count: int) -> Floats:
            features = self._candidates.features(places)
            usable = self._candidates.space.allowed(places)
            if (safe := usable & ~in_hazard(self.hazards, features, 0.7)).any():
                usable = safe
            if self._is_choice.all():
                usable &= np.isin(range(len(places)), np.unique(features, True, axis=0)[1])
            features = np.vstack([pending, features[usable]])
            rows = self._model.promising(features, len(pending), min(count, usable.sum()), optimism)
            return np.asarray(places[usable][np.array(rows, dtype=int) - len(pending)])

        near = self._near(best, max(_PLACES, 4 * count), (-2.3, -0.4))
        is_anywhere = self._rng.random((len(near), 1)) < _SHARE_ANYWHERE
        chosen = favourites(np.where(is_anywhere, self._rng.random(near.shape), near), count + 2)
        if len(chosen) and self._model.noise_deviation < _SHARP:
            for steps in _CLOSER_STEPS:
                closer = self._near(chosen, _PLACES // 2, steps)
                chosen = favourites(np.vstack([chosen, closer]), count + 2)
            return chosen
        return self._scattered(chosen)

    def _near(self, places: Floats, count: int, exponents: tuple[float, float]) -> Floats:
        """At every distance between these powers of ten."""
        rng, is_choice = self._rng, self._is_choice
        parents = places[rng.integers(len(places), size=count)]
        steps = rng.standard_normal(parents.shape) * 10 ** rng.uniform(*exponents, (count, 1))
        moved = np.where(is_choice, rng.random(parents.shape), np.clip(parents + steps, 0, 1))
        chances = np.where(is_choice, 0.6 / max(is_choice.sum(), 1), 0.7)
        return np.where(rng.random(parents.shape) < chances, moved, parents)

    def _scattered(self, places: Floats) -> Floats:
        """Under noise, trials that crowd on one spot say nothing about the slopes around it."""
        spread = _SCATTER * min(self._model.noise_deviation, 0.5)
        moved = np.clip(places + self._rng.normal(0, spread, places.shape), 0, 1)
        return np.where(self._is_choice, places, moved)
