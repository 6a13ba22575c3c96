"""A search space: a grid's intervals, and the choices of its search."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Floats
from sweep.config.grid import Axis, Grid, Point
from sweep.config.judging import key_roles
from sweep.core.trial import Scalar, show
from sweep.core.values import Interval
from sweep.support.errors import InputError


@dataclass(frozen=True)
class Dimension:
    """An interval, or a choice among the points of an axis. A share from 0 to 1 picks a value."""

    axis: Axis

    @property
    def key(self) -> str:
        return next(iter(self.axis[0]))

    @property
    def interval(self) -> Interval | None:
        value = self.axis[0][self.key].value
        return value if isinstance(value, Interval) else None

    def at(self, share: float) -> Point:
        if interval := self.interval:
            return {self.key: self.axis[0][self.key]._replace(value=interval.at(share))}
        return self.axis[min(int(share * len(self.axis)), len(self.axis) - 1)]

    def share_of(self, settings: Mapping[str, Scalar]) -> float | None:
        """Where these settings lie, or None if they lack the key or have no such choice."""
        value = settings.get(self.key)
        if interval := self.interval:
            return interval.share_of(value) if isinstance(value, int | float) else None
        for place, point in enumerate(self.axis):
            if self.key in settings and show(point[self.key].value) == show(value):
                return (place + 0.5) / len(self.axis)
        return None


@dataclass(frozen=True)
class Space:
    dimensions: Sequence[Dimension]
    # The keys with one value, and the axes that define instances.
    rest: Grid

    @classmethod
    def of(cls, grid: Grid) -> "Space":
        dimensions, rest, roles = [], [], key_roles([grid])
        for axis in grid.axes:
            intervals = [key for point in axis for key in point if _is_interval(point, key)]
            if intervals and (len(axis) > 1 or len(axis[0]) > 1):
                raise InputError(f"{intervals[0]}: an interval must be a key's only value.")
            if intervals and intervals[0] in roles.instance_keys:
                raise InputError(
                    f"{intervals[0]} is in instance_keys, so it needs a list of values."
                )
            if intervals or (len(axis) > 1 and all(map(roles.competes, axis[0]))):
                dimensions.append(Dimension(axis))
            else:
                rest.append(axis)
        # So that the order in which keys are written changes no sample.
        return cls(sorted(dimensions, key=lambda each: each.key), Grid(tuple(rest)))

    @property
    def intervals(self) -> list[Dimension]:
        return [dimension for dimension in self.dimensions if dimension.interval]

    def at(self, shares: Sequence[float] | Floats) -> Point:
        pairs = zip(self.dimensions, map(float, shares), strict=True)
        return {key: given for each, share in pairs for key, given in each.at(share).items()}

    def sample(self, count: int, seed: int) -> Floats:
        """The first points of a scrambled Sobol sequence, so a larger count extends them."""
        from scipy.stats import qmc  # It is slow to import.

        sequence = qmc.Sobol(len(self.dimensions), rng=np.random.default_rng(seed))
        with warnings.catch_warnings(action="ignore"):
            return np.asarray(sequence.random(count))

    def grid_of(self, points: Floats) -> Grid:
        return Grid((*self.rest.axes, [self.at(shares) for shares in points]))


def _is_interval(point: Point, key: str) -> bool:
    return isinstance(point[key].value, Interval)
