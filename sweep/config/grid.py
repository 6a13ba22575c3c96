"""A grid: the product of its axes."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

from sweep.core.trial import Scalar, show
from sweep.support.errors import InputError


class GivenValue(NamedTuple):
    """A value, and where it was written: "" on the command line, or else "file, line 3: "."""

    value: Scalar
    origin: str = ""
    # Where a module that it names is looked for first.
    folders: tuple[str, ...] = ()
    # Whether it was one item of a list in brackets, which a key that takes a list gets whole.
    is_listed: bool = False
    # Whether it is quoted text, which Hydra's grammar reads only if its key takes no text.
    is_quoted: bool = False

    def error(self, key: str, cause: str) -> InputError:
        ending = "" if cause.endswith((".", "?")) else "."
        return InputError(f"{self.origin}{key}={show(self.value)[:100]}: {cause}{ending}")


Point = dict[str, GivenValue]
# An axis that pairs several keys sets all of them at each of its points.
Axis = Sequence[Point]


def axis(columns: Mapping[str, Sequence[GivenValue]]) -> Axis:
    """The axis along which these keys take their values together."""
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


@dataclass(frozen=True)
class Grid:
    axes: tuple[Axis, ...] = ()

    def __or__(self, other: "Grid") -> "Grid":
        """This grid, with the keys of `other` replaced."""
        return Grid((*self.without(other.given_keys()).axes, *other.axes))

    def without(self, keys: Iterable[str]) -> "Grid":
        unwanted = set(keys)
        kept = (_without(axis, unwanted) for axis in self.axes)
        return Grid(tuple(axis for axis in kept if axis[0]))

    def size(self) -> int:
        return math.prod(len(axis) for axis in self.axes)

    def points(self) -> Iterator[Point]:
        for combination in product(*self.axes):
            yield {key: given for point in combination for key, given in point.items()}

    def values(self, key: str) -> list[GivenValue]:
        return [point[key] for axis in self.axes if key in axis[0] for point in axis]

    def given_keys(self) -> list[str]:
        return [key for axis in self.axes for key in axis[0]]


def _without(axis: Axis, keys: set[str]) -> Axis:
    if keys.isdisjoint(axis[0]):
        return axis
    distinct = {}
    for point in axis:
        rest = {key: given for key, given in point.items() if key not in keys}
        distinct[tuple(rest.values())] = rest
    return list(distinct.values())
