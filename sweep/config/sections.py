"""The sections that a grid point has, given the options that it chooses."""

from collections.abc import Sequence
from types import UnionType
from typing import Any, Union, get_args, get_origin

from engine import Algorithm, ProblemSettings
from engine.core.settings import Settings
from engine.core.spelling import suggest
from sweep.config.grid import Axis, GivenValue, Grid, Point
from sweep.config.groups import ConfigSection, compose, groups
from sweep.config.parameters import parameters_of
from sweep.core.trial import show
from sweep.core.values import ListValue
from sweep.usercode import modules

# The groups that also take a user's own class.
_EXTENSIBLE = {"problem": ProblemSettings, "algorithm": Algorithm}
Sections = dict[str, ConfigSection]


class SectionCache:
    """Composes once for each combination of options."""

    def __init__(self) -> None:
        self._groups = ["function", *(group for group in groups() if group != "experiment")]
        self.known: dict[tuple[tuple[str, GivenValue], ...], Sections] = {}

    def of(self, point: Point) -> Sections:
        chosen = tuple((group, point[group]) for group in self._groups if group in point)
        if chosen not in self.known:
            self.known[chosen] = _compose(dict(chosen))
        return self.known[chosen]


def _compose(chosen: Point, without_problem: bool = False) -> Sections:
    if "function" in chosen:
        return _function_sections(chosen)
    users_own: Sections = {}
    options: dict[str, str | None] = {"problem": None} if without_problem else {}
    for group, given in chosen.items():
        if show(given.value) in groups()[group]:
            options[group] = show(given.value)
        else:
            options[group], users_own[group] = None, _users_section(group, given)
    return compose(tuple(options.items())) | users_own


def _function_sections(chosen: Point) -> Sections:
    given = chosen["function"]
    option = show(given.value)
    try:
        if chosen.keys() & _EXTENSIBLE.keys():
            raise ValueError("a function is both problem and algorithm. Leave those two out")
        if not modules.is_reference(option):
            raise ValueError("write module.name, or give the function itself in a dict")
        function, code = modules.load(option, *given.folders)
        section = ConfigSection("function", option, parameters_of(function), {}, code)
    except ValueError as error:
        raise given.error("function", str(error)) from None
    others = _compose({group: each for group, each in chosen.items() if group != "function"}, True)
    return others | {"problem": ConfigSection("problem", None, Settings, {}), "algorithm": section}


def _users_section(group: str, given: GivenValue) -> ConfigSection:
    option, base = show(given.value), _EXTENSIBLE.get(group)
    try:
        if base is None or not modules.is_reference(option):
            raise ValueError(f"no such {group}. {suggest(option, groups()[group])}")
        settings, code = modules.load(option, *given.folders)
        if not (isinstance(settings, type) and issubclass(settings, base)):
            hint = "" if isinstance(settings, type) else ". For a plain function, use function="
            raise ValueError(f"it must be a subclass of engine.{base.__name__}{hint}")
        if missing := getattr(settings, "__abstractmethods__", None):
            raise ValueError(f"it must define {' and '.join(sorted(missing))}")
    except ValueError as error:
        raise given.error(group, str(error)) from None
    return ConfigSection(group, option, settings, {}, code)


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
