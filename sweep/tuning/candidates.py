"""The settings of a space that have been proposed, each with its cell on every instance."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Floats
from sweep.config.cells import CellMaker, check_solvable
from sweep.config.grid import Point
from sweep.config.space import Space
from sweep.core.trial import Cell, Scalar, Trial, describe
from sweep.support.errors import InvalidCombinationError


@dataclass(frozen=True, eq=False)
class Setting:
    # Where it lies along each dimension, from 0 to 1.
    shares: Floats
    # By instance.
    cells: list[Cell]


class Candidates:
    """Settings are known by their number. Blocks take the instances in turn."""

    def __init__(self, space: Space, maker: CellMaker, axes: list[str]) -> None:
        self.space, self.maker, self._axes = space, maker, axes
        self.settings: list[Setting] = []
        self.refusal: InvalidCombinationError | None = None
        self.instances = list(space.rest.points())
        self._numbers: dict[tuple[str, ...], int] = {}
        self._activity: dict[tuple[int, ...], Floats] = {}
        # The choices of each dimension, or 0 for an interval.
        self.sizes = np.array([0 if each.interval else len(each.axis) for each in space.dimensions])
        self.dimension_of = np.repeat(np.arange(len(self.sizes)), np.maximum(self.sizes, 1))

    def add(self, shares: Floats, point: Point | None = None) -> int | None:
        """Its number, or None if it is invalid. `point` stands in for the space's own values."""
        point = self.space.at(shares) if point is None else point
        try:
            cells = [self.maker.make(each | point, self._axes).cell for each in self.instances]
            for cell in cells:
                check_solvable(cell, 1)
        except InvalidCombinationError as error:
            self.refusal = self.refusal or error
            return None
        number = self._numbers.setdefault(tuple(cell.id for cell in cells), len(self.settings))
        if number == len(self.settings):
            self.settings.append(Setting(shares, cells))
        return number

    def locate(self, settings: Mapping[str, Scalar]) -> Floats:
        """The nearest place in the space. A key that they lack is put in the middle."""
        found = (dimension.share_of(settings) for dimension in self.space.dimensions)
        return np.array([0.5 if share is None else share for share in found])

    def trial(self, setting: int, block: int) -> Trial:
        replicate, instance = divmod(block, len(self.instances))
        return Trial(self.settings[setting].cells[instance], replicate)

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
        active = np.array([self._active(tuple(row)) for row in picks.tolist()])
        columns = []
        for place, dimension in enumerate(self.space.dimensions):
            column = shares[:, place]
            if not (interval := dimension.interval):
                chosen = picks[:, place, None] == np.arange(self.sizes[place])
                columns.append(chosen * active[:, place, None] / 2**0.5)
                continue
            if interval.is_whole:
                column = np.array([interval.share_of(interval.at(share)) for share in column])
            columns.append(np.where(active[:, place], column, 0.5)[:, None])
        return np.hstack(columns)

    def _active(self, picks: tuple[int, ...]) -> Floats:
        """Which dimensions have an effect under these choices."""
        if picks not in self._activity:
            shares = (np.array(picks) + 0.5) / np.maximum(self.sizes, 1)
            self._activity[picks] = np.ones(len(picks))
            with suppress(InvalidCombinationError):
                made = self.maker.make(self.instances[0] | self.space.at(shares), [])
                keys = (dimension.key for dimension in self.space.dimensions)
                self._activity[picks] = np.array([float(key in made.cell.settings) for key in keys])
        return self._activity[picks]
