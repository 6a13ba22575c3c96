"""The settings of a space that have been proposed, and their cells on the instances."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Floats
from sweep.config.cells import CellMaker, check_solvable
from sweep.config.grid import Grid, Point
from sweep.config.rule_text import is_rule
from sweep.config.space import Dimension, Space
from sweep.core.keys import OWN_TASKS
from sweep.core.trial import Cell, Scalar, describe
from sweep.core.values import Interval
from sweep.support.errors import InvalidCombinationError
from sweep.tuning.blocks import FEW_INSTANCES


@dataclass(frozen=True, eq=False)
class Setting:
    # Where it lies along each dimension, from 0 to 1.
    shares: Floats
    point: Point
    # By instance. Each is made when it is first needed.
    cells: dict[int, Cell]


def differing_keys(grid: Grid) -> list[str]:
    return [key for key in grid.given_keys() if len({v.value for v in grid.values(key)}) > 1]


class Candidates:
    """Settings are known by their number."""

    def __init__(self, space: Space, maker: CellMaker, axes: list[str]) -> None:
        self.space, self.maker, self.axes = space, maker, axes
        self.settings: list[Setting] = []
        self.refusal: InvalidCombinationError | None = None
        self.instances = list(space.rest.points())
        self._without_rules = {k: v for k, v in self.instances[0].items() if not is_rule(k)}
        # Those that tell the instances apart.
        self.instance_keys = differing_keys(space.rest)
        self._numbers: dict[tuple[str, ...], int] = {}
        self._activity: dict[tuple[int, ...], Floats] = {}
        # The choices of each dimension, or 0 for an interval.
        self.sizes = np.array([0 if each.interval else len(each.axis) for each in space.dimensions])
        self._ranks = list(map(_ranks, space.dimensions))
        columns = np.where([len(each) > 0 for each in self._ranks], 1, np.maximum(self.sizes, 1))
        self.dimension_of = np.repeat(np.arange(len(self.sizes)), columns)

    def add(self, shares: Floats, point: Point | None = None) -> int | None:
        """Its number, or None if it is invalid. `point` stands in for the space's own values."""
        point = self.space.at(shares) if point is None else point
        checked = self.instances if len(self.instances) <= FEW_INSTANCES else self.instances[:1]
        try:
            cells = [self.maker.make(each | point, self.axes).cell for each in checked]
            for cell in cells:
                check_solvable(cell, 1)
        except InvalidCombinationError as error:
            self.refusal = self.refusal or error
            return None
        number = self._numbers.setdefault(tuple(cell.id for cell in cells), len(self.settings))
        if number == len(self.settings):
            self.settings.append(Setting(shares, point, dict(enumerate(cells))))
        return number

    def locate(self, settings: Mapping[str, Scalar]) -> Floats:
        """The nearest place in the space. A key that they lack is put in the middle."""
        found = (dimension.share_of(settings) for dimension in self.space.dimensions)
        return np.array([0.5 if share is None else share for share in found])

    def find(self, settings: Mapping[str, Scalar]) -> int | None:
        """The nearest setting of the space. Its numbers are not rounded, as a proposal's are."""
        point = self.space.at(shares := self.locate(settings))
        for dimension in self.space.intervals:
            value, interval = settings.get(key := dimension.key), dimension.interval
            if not interval or interval.is_whole or not isinstance(value, int | float):
                continue
            if interval.low <= value <= interval.high:
                point[key] = point[key]._replace(value=float(value))
        return self.add(shares, point)

    def cell(self, setting: int, instance: int) -> Cell:
        own = self.settings[setting]
        if instance not in own.cells:
            made = self.maker.make(self.instances[instance] | own.point, self.axes)
            own.cells[instance] = made.cell
        return own.cells[instance]

    def cells(self, setting: int) -> list[Cell]:
        return [self.cell(setting, instance) for instance in range(len(self.instances))]

    def values(self, setting: int) -> dict[str, Scalar]:
        """Of the tuned keys that it uses."""
        settings = self.settings[setting].cells[0].settings
        keys = (key for dimension in self.space.dimensions for key in dimension.axis[0])
        return {key: settings[key] for key in keys if key in settings}

    def label(self, setting: int) -> str:
        values = self.values(setting)
        return describe(values, values)

    def features(self, shares: Floats) -> Floats:
        """Rows of shares, as a model should see them: settings that run alike are alike."""
        picks = np.minimum(shares * self.sizes, np.maximum(self.sizes - 1, 0)).astype(int)
        active = self.space.active(shares)
        # Only an algorithm leaves keys unused without a condition that says so.
        if not self.instances[0].keys() & OWN_TASKS:
            active = active & np.array([self._used(tuple(row)) for row in picks.tolist()], bool)
        columns = []
        for place, dimension in enumerate(self.space.dimensions):
            column = shares[:, place]
            if len(self._ranks[place]):
                column = self._ranks[place][picks[:, place]]
            elif not (interval := dimension.interval):
                chosen = picks[:, place, None] == np.arange(self.sizes[place])
                columns.append(chosen * active[:, place, None] / 2**0.5)
                continue
            elif interval.is_whole:
                column = _of_whole_numbers(interval, column)
            columns.append(np.where(active[:, place], column, 0.5)[:, None])
        return np.hstack(columns)

    def _used(self, picks: tuple[int, ...]) -> Floats:
        """Which dimensions have an effect under these choices."""
        if picks not in self._activity:
            shares = (np.array(picks) + 0.5) / np.maximum(self.sizes, 1)
            self._activity[picks] = np.ones(len(picks))
            with suppress(InvalidCombinationError):
                made = self.maker.make(self._without_rules | self.space.at(shares), [])
                keys = (dimension.key for dimension in self.space.dimensions)
                self._activity[picks] = np.array([float(key in made.cell.settings) for key in keys])
        return self._activity[picks]


def _ranks(dimension: Dimension) -> Floats:
    """From 0 to 1 for choices that are numbers, since neighbours score alike. Else it is empty."""
    values = [point[dimension.key].value for point in dimension.axis]
    if len(values) < 4 or any(type(value) not in (int, float) for value in values):
        return np.empty(0)
    return np.asarray(np.array(values).argsort().argsort() / (len(values) - 1))


def _of_whole_numbers(interval: Interval, shares: Floats) -> Floats:
    """Each share, moved to that of its whole number."""
    ends = np.array([interval.low, interval.high])
    first, last = map(interval.share_of, ends)
    start, stop = np.log(ends) if interval.is_log else ends
    slope = (stop - start) / (last - first)
    values = start + (shares - first) * slope
    values = np.clip(np.round(np.exp(values) if interval.is_log else values), *ends)
    return np.asarray(first + ((np.log(values) if interval.is_log else values) - start) / slope)
