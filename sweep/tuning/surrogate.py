"""A Gaussian process of the score over a search space, which few and noisy trials can inform."""

from typing import NamedTuple

import numpy as np
from scipy import linalg, optimize, special

from engine.core.arrays import Floats, Integers

_ROOT_5 = 5**0.5
_JITTER = 1e-9
# The normal priors of the logarithms: of each length, and of the three variances.
_LENGTH_PRIOR, _VARIANCE_PRIORS = (-0.2, 1.0), ((0.0, 1.0), (-3.5, 1.5), (-3.0, 2.5))
# A score without noise may still be too rough for the kernel.
_EXACT_NOISE_PRIOR = (-12.0, 4.0)


class Observations(NamedTuple):
    """Rows of features. Each column belongs to one dimension, and a choice has several."""

    features: Floats
    blocks: Integers
    values: Floats
    # Each row's noise, as a multiple of the usual variance.
    noises: Floats

    def take(self, rows: Integers) -> "Observations":
        return Observations._make(each[rows] for each in self)


class Surrogate:
    """A Matérn 5/2 kernel with a length for each dimension, a term for each block, and noise."""

    def __init__(self, dimension_of: Integers, is_exact: bool = False) -> None:
        self._dimension_of, self._is_exact = dimension_of, is_exact
        priors = [_LENGTH_PRIOR] * (dimension_of.max() + 1) + list(_VARIANCE_PRIORS)
        if is_exact:
            priors[-1] = _EXACT_NOISE_PRIOR
        self._prior_mean, self._prior_deviation = np.array(priors).T
        self._logarithms = self._prior_mean.copy()

    @property
    def noise_deviation(self) -> float:
        """As a share of the values' own."""
        return float(np.exp(self._logarithms[-1] / 2))

    @property
    def noise_share(self) -> float:
        """Of the variance among the values."""
        return min(self.noise_deviation**2, 1.0)

    def learn(self, seen: Observations) -> None:
        """Choose the lengths and variances that best explain these, starting from the last ones."""
        squares = np.square(seen.features.T[:, :, None] - seen.features.T[:, None, :])
        by_dimension = np.zeros((self._dimension_of.max() + 1, *squares.shape[1:]))
        for dimension, column in zip(self._dimension_of, squares, strict=True):
            by_dimension[dimension] += column
        values = (seen.values - seen.values.mean()) / (seen.values.std() or 1)
        self._logarithms = optimize.minimize(
            self._loss,
            self._logarithms,
            (by_dimension, seen.blocks[:, None] == seen.blocks, values, seen.noises),
            "L-BFGS-B",
            jac=True,
            bounds=[(-5, 4)] * (len(self._logarithms) - 1) + [(-18 if self._is_exact else -12, 2)],
            options={"maxfun": 15},
        ).x

    def condition(self, seen: Observations) -> None:
        self._features = seen.features
        _, of_blocks, self._noise = np.exp(self._logarithms[-3:])
        covariance = self._kernel(seen.features, seen.features)
        covariance += of_blocks * (seen.blocks[:, None] == seen.blocks)
        covariance[np.diag_indices_from(covariance)] += self._noise * seen.noises + _JITTER
        self._factor = linalg.cholesky(covariance, lower=True, check_finite=False)
        values = (seen.values - seen.values.mean()) / (seen.values.std() or 1)
        # Trials crowd where scores are high, so their plain mean would flatter untried regions.
        solved = linalg.cho_solve((self._factor, True), np.column_stack([values, values**0]))
        self._level = solved[:, 0].sum() / solved[:, 1].sum()
        self._best = values.max()
        self._weights = solved[:, 0] - self._level * solved[:, 1]

    def mean(self, features: Floats) -> Floats:
        """In standard deviations of the values."""
        return np.asarray(self._level + self._kernel(features, self._features) @ self._weights)

    def promising(self, features: Floats, pending: int, count: int, optimism: float) -> list[int]:
        """The rows that promise the most, each allowing for those chosen before it.

        The first `pending` rows are being tried already. A row promises its upper bound, or its
        expected improvement if the scores are exact.
        """
        cross = self._kernel(self._features, features)
        mean = self._level + self._weights @ cross
        explained = linalg.solve_triangular(self._factor, cross, lower=True, check_finite=False)
        variance = np.exp(self._logarithms[-3]) - np.square(explained).sum(axis=0)
        best = mean[:pending].max(initial=self._best)
        chosen: list[int] = []
        updates = np.empty((pending + count, len(features)))
        for step in range(pending + count):
            deviation = np.sqrt(np.maximum(variance, 1e-18))
            if self._is_exact:
                bound = _improvement(mean - best, deviation)
            else:
                bound = mean + optimism * deviation
            bound[chosen] = -np.inf
            row = step if step < pending else int(bound.argmax())
            shared = self._kernel(features[row : row + 1], features)[0]
            shared -= explained[:, row] @ explained + updates[:step, row] @ updates[:step]
            updates[step] = shared / np.sqrt(max(variance[row], 0) + self._noise + _JITTER)
            variance -= np.square(updates[step])
            best = max(best, mean[row])
            chosen.append(row)
        return chosen[pending:]

    def _kernel(self, one: Floats, other: Floats) -> Floats:
        lengths = np.exp(self._logarithms[self._dimension_of])
        one, other = one / lengths, other / lengths
        squares = np.square(one).sum(axis=1)[:, None] + np.square(other).sum(axis=1)
        distance = _ROOT_5 * np.sqrt(np.maximum(squares - 2 * one @ other.T, 0))
        matern = (1 + distance + distance**2 / 3) * np.exp(-distance)
        return np.asarray(np.exp(self._logarithms[-3]) * matern)

    def _loss(
        self,
        logarithms: Floats,
        squares: Floats,
        same_block: Floats,
        values: Floats,
        noises: Floats,
    ) -> tuple[float, Floats]:
        """Minus the logarithm of the posterior density, and its gradient."""
        scales, (signal, of_blocks, noise) = np.exp(-2 * logarithms[:-3]), np.exp(logarithms[-3:])
        distance = _ROOT_5 * np.sqrt(np.tensordot(scales, squares, 1))
        decay = signal * np.exp(-distance)
        matern = (1 + distance + distance**2 / 3) * decay
        covariance = matern + of_blocks * same_block + np.diag(noise * noises + _JITTER)
        factor = linalg.cholesky(covariance, lower=True, check_finite=False)
        lower = np.tril(linalg.lapack.dpotri(factor, lower=True)[0])
        inverse = lower + np.tril(lower, -1).T
        weights = inverse @ values
        slope = (inverse - np.outer(weights, weights)) / 2
        by_length = scales * np.tensordot(squares, slope * decay * (1 + distance) * 5 / 3, 2)
        by_variance = [(slope * matern).sum(), of_blocks * (slope * same_block).sum()]
        gradient = np.concatenate([by_length, by_variance, [noise * np.diag(slope) @ noises]])
        off_prior = (logarithms - self._prior_mean) / self._prior_deviation
        loss = values @ weights / 2 + np.log(np.diag(factor)).sum() + off_prior @ off_prior / 2
        return float(loss), gradient + off_prior / self._prior_deviation


def _improvement(lead: Floats, deviation: Floats) -> Floats:
    """The mean of the positive part of a normal variable."""
    score = lead / deviation
    density = np.exp(-np.square(score) / 2) / np.sqrt(2 * np.pi)
    return np.asarray(lead * special.ndtr(score) + deviation * density)
