"""A list in brackets is an axis, except for a key that itself takes a list."""

from collections.abc import Sequence
from types import UnionType
from typing import Any, Union, get_args, get_origin

from sweep.config.grid import Axis, Grid
from sweep.config.sections import SectionCache
from sweep.core.values import ListValue


def with_whole_lists(grid: Grid, cache: SectionCache) -> Grid:
    if not any(map(_is_listed, grid.axes)):
        return grid
    options = Grid(tuple(axis for axis in grid.axes if any("." not in key for key in axis[0])))
    taking_lists = {
        section.prefix + field
        for point in options.points()
        for section in cache.of(point).values()
        for field, info in section.settings.model_fields.items()
        if _is_list(info.annotation) or isinstance(info.default, list | tuple)
    }
    axes = []
    for axis in grid.axes:
        is_one_value = _is_listed(axis) and axis[0].keys() <= taking_lists
        axes.append(_whole(axis) if is_one_value else axis)
    return Grid(tuple(axes))


def _is_listed(axis: Axis) -> bool:
    return len(axis[0]) == 1 and all(given.is_listed for point in axis for given in point.values())


def _whole(axis: Axis) -> Axis:
    ((key, first),) = axis[0].items()
    if isinstance(first.value, ListValue):
        return axis
    return [{key: first._replace(value=ListValue.of([point[key].value for point in axis]))}]


def _is_list(kind: Any) -> bool:
    if get_origin(kind) in (Union, UnionType):
        return any(map(_is_list, get_args(kind)))
    return (get_origin(kind) or kind) in (list, tuple, Sequence)
