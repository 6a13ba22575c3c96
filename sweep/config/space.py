"""A search space: a grid's intervals, and the choices of its search."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.core.arrays import Floats
from sweep.config.grid import Axis, Grid, Point
from sweep.config.judging import key_roles
from sweep.config.rule_text import FORBIDDEN, is_rule
from sweep.config.rules import Columns, Rules, chooses, rules_of, telling_axes
from sweep.config.sections import SectionCache
from sweep.config.validation import resolved
from sweep.core.trial import Scalar, show
from sweep.core.values import Interval
from sweep.support.errors import InputError

Flags = NDArray[np.bool_]
# How long allowed settings are sought.
_LEAST_DRAWS, _DRAWS_PER_SAMPLE = 2**16, 20


class _Verdicts(NamedTuple):
    # Whether each row is allowed on all instances, and on any.
    everywhere: Flags
    somewhere: Flags
    active: Flags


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
        return self.axis[self.pick(share)]

    def pick(self, share: float) -> int:
        return min(int(share * len(self.axis)), len(self.axis) - 1)

    def marks(self, shares: Floats) -> list[Any]:
        """For each share, the interval's value or the choice's place."""
        return list(map(interval.at if (interval := self.interval) else self.pick, shares.tolist()))

    def values(self, key: str, shares: Floats) -> list[Any]:
        marks = self.marks(shares)
        return marks if self.interval else [self.axis[mark][key].value for mark in marks]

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
        """The first points of a scrambled Sobol sequence, so a larger count extends them.

        Under rules they are allowed and distinct, and fewer only if no more are found.
        """
        from scipy.stats import qmc  # It is slow to import.

        sequence = qmc.Sobol(len(self.dimensions), rng=np.random.default_rng(seed))
        with warnings.catch_warnings(action="ignore"):
            if not self._has_rules:
                return np.asarray(sequence.random(count))
            return self._distinct_and_allowed(count, sequence.random)

    def allowed(self, shares: Floats) -> Flags:
        """For each row, whether that setting may run on every instance."""
        return self._judged(shares).everywhere

    def active(self, shares: Floats) -> Flags:
        """Rows × dimensions: whether its condition holds, on any instance."""
        return self._judged(shares).active

    def grid_of(self, points: Floats) -> Grid:
        return Grid((*self.rest.axes, [self.at(shares) for shares in points]))

    @cached_property
    def _has_rules(self) -> bool:
        return any(map(is_rule, self.rest.given_keys()))

    @cached_property
    def _sections(self) -> SectionCache:
        return SectionCache()

    @cached_property
    def _instances(self) -> list[Point]:
        """Those that the rules can tell apart."""
        return list(telling_axes(self.rest).points())

    def _judged(self, shares: Floats) -> _Verdicts:
        shares = np.atleast_2d(shares)
        everywhere = np.ones(len(shares), bool)
        if not self._has_rules:
            return _Verdicts(everywhere, everywhere, np.ones(shares.shape, bool))
        somewhere, active = ~everywhere, np.zeros(shares.shape, bool)
        for rows, instance in product(self._by_options(shares), self._instances):
            point = instance | self.at(shares[rows[0]])
            rules = rules_of(point, self._sections)
            holding, broken = rules.apply(self._columns(shares[rows], point, rules), len(rows))
            is_allowed = np.array([each is None for each in broken])
            everywhere[rows] &= is_allowed
            somewhere[rows] |= is_allowed
            for place, dimension in enumerate(self.dimensions):
                for key in dimension.axis[0]:
                    active[rows, place] |= holding.get(key, key in rules.defaults)
        return _Verdicts(everywhere, somewhere, active)

    def _by_options(self, shares: Floats) -> list[list[int]]:
        """The rows that choose the same options, and so have the same keys and defaults."""
        choosing = [(at, each) for at, each in enumerate(self.dimensions) if chooses(each.axis)]
        rows: dict[tuple[int, ...], list[int]] = {}
        for number, row in enumerate(shares):
            rows.setdefault(tuple(each.pick(row[at]) for at, each in choosing), []).append(number)
        return list(rows.values())

    def _columns(self, shares: Floats, point: Point, rules: Rules) -> Columns:
        """The values of the keys that rules name. Through `${key}`, one may follow a dimension."""
        columns = rules.columns(point, len(shares))
        places = {key: at for at, each in enumerate(self.dimensions) for key in each.axis[0]}
        sources = {id(point[key]): key for key in places}
        for key in rules.named & point.keys():
            if source := key if key in places else sources.get(id(resolved(key, point))):
                place = places[source]
                columns[key] = self.dimensions[place].values(source, shares[:, place])
        return columns

    def _distinct_and_allowed(self, count: int, draw: Callable[[int], Floats]) -> Floats:
        found: dict[bytes, Floats] = {}
        drawn = allowed = 0
        while len(found) < count and drawn < max(_LEAST_DRAWS, _DRAWS_PER_SAMPLE * count):
            shares = draw(min(max(drawn, 64), 8192))
            verdicts = self._judged(shares)
            kept, active = shares[verdicts.somewhere], verdicts.active[verdicts.somewhere]
            drawn, allowed = drawn + len(shares), allowed + len(kept)
            marks = [each.marks(kept[:, at]) for at, each in enumerate(self.dimensions)]
            for row, setting in zip(
                kept, np.where(active, np.transpose(marks), np.inf), strict=True
            ):
                found.setdefault(setting.tobytes(), row)
        if allowed < count:
            raise self.rest.values(FORBIDDEN)[0].error(
                FORBIDDEN,
                f"it allows {allowed:,} of {drawn:,} settings that were drawn, and {count:,} are "
                "needed. Loosen it, or narrow the intervals to what it allows",
            )
        return np.array(list(found.values())[:count])


def _is_interval(point: Point, key: str) -> bool:
    return isinstance(point[key].value, Interval)
