"""The sections that a grid point has, given the options that it chooses."""

from collections.abc import Sequence
from itertools import product
from types import UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic.fields import FieldInfo

import engine
from engine.core.settings import Settings
from engine.core.spelling import suggest
from sweep.config.grid import Axis, GivenValue, Grid, Point
from sweep.config.groups import ConfigSection, compose, groups
from sweep.config.instances import InstanceSet
from sweep.config.kinds import KINDS
from sweep.config.program import options_section
from sweep.config.values import as_list, is_listed, parse_values
from sweep.core.keys import OWN_CLASSES
from sweep.core.trial import show
from sweep.core.values import ListValue
from sweep.usercode import modules

Sections = dict[str, ConfigSection]


class SectionCache:
    """Composes once for each combination of options."""

    def __init__(self) -> None:
        self._groups = [*KINDS, *(group for group in groups() if group != "experiment")]
        self.known: dict[tuple[object, ...], Sections] = {}

    def of(self, point: Point) -> Sections:
        if "program" in point and (home := point.get("program_path")):
            point = point | {"program": point["program"]._replace(folders=(show(home.value),))}
        chosen = tuple((group, point[group]) for group in self._groups if group in point)
        kind = next((key for key, _ in chosen if key in KINDS), None)
        names = tuple(sorted(point)) if kind else ()
        if (chosen, names) not in self.known:
            options = dict(chosen)
            self.known[chosen, names] = (
                _own_task_sections(kind, options, names) if kind else _compose(options)
            )
        return self.known[chosen, names]


def _compose(chosen: Point, without_problem: bool = False) -> Sections:
    users_own: Sections = {}
    options: dict[str, str | None] = {"problem": None} if without_problem else {}
    for group, given in chosen.items():
        if show(given.value) in groups()[group]:
            options[group] = show(given.value)
        else:
            options[group], users_own[group] = None, _users_section(group, given)
    return compose(tuple(options.items())) | users_own


def _own_task_sections(kind: str, chosen: Point, names: Sequence[str]) -> Sections:
    given = chosen.pop(kind)
    try:
        if chosen.keys() & {"problem", "algorithm"}:
            raise ValueError(f"the {kind} is both problem and algorithm. Leave those two out")
        if other := chosen.keys() & KINDS.keys():
            raise ValueError(f"a trial runs one thing. Leave out either {kind} or {min(other)}")
        section = KINDS[kind].section(given, names)
    except ValueError as error:
        raise given.error(kind, str(error)) from None
    others = _compose(chosen, without_problem=True)
    usual = ConfigSection("problem", None, InstanceSet if "instances" in names else Settings, {})
    problem = options_section(names) if kind == "program" else usual
    return others | {"problem": problem, "algorithm": section}


def _users_section(group: str, given: GivenValue) -> ConfigSection:
    option, base = show(given.value), OWN_CLASSES.get(group)
    try:
        if base is None or not modules.is_reference(option):
            raise ValueError(f"no such {group}. {suggest(option, groups()[group])}")
        settings, code = modules.load(option, *given.folders)
        if not (isinstance(settings, type) and issubclass(settings, getattr(engine, base))):
            is_task = not isinstance(settings, type) and group in ("problem", "algorithm")
            hint = ". For a plain function, use function=" if is_task else ""
            raise ValueError(f"it must be a subclass of engine.{base}{hint}")
        if missing := getattr(settings, "__abstractmethods__", None):
            raise ValueError(f"it must define {' and '.join(sorted(missing))}")
    except ValueError as error:
        raise given.error(group, str(error)) from None
    return ConfigSection(group, option, settings, {}, code)


def with_whole_lists(grid: Grid, cache: SectionCache) -> Grid:
    """Settles what only a key's field can tell: whether a list is an axis, and quotes are text."""
    values = (given for axis in grid.axes for point in axis for given in point.values())
    if not any(given.is_listed or given.is_quoted for given in values):
        return grid
    options = Grid(tuple(axis for axis in grid.axes if any("." not in key for key in axis[0])))
    fields = {
        (section.key(field), info, bool(section.code))
        for point in options.points()
        for section in cache.of(point).values()
        for field, info in section.settings.model_fields.items()
    }
    taking_lists = {key for key, info, _ in fields if _takes_list(info)}
    taking_text = {key for key, info, is_users in fields if is_users and _takes_text(info)}
    without_text = {key for key, _, _ in fields} - taking_text
    choices = {(key, each) for key, info, _ in fields for each in _choices(info.annotation)}

    def read(key: str, given: GivenValue) -> list[GivenValue]:
        is_item = given.is_listed and key in taking_lists
        is_text = is_item or key not in without_text or (key, given.value) in choices
        return _unquoted(key, given) if given.is_quoted and not is_text else [given]

    axes = []
    for written in grid.axes:
        axis: Axis = [
            dict(zip(point, row, strict=True))
            for point in written
            for row in product(*(read(key, given) for key, given in point.items()))
        ]
        is_one_value = _is_listed(axis) and axis[0].keys() <= taking_lists
        axes.append(_whole(axis) if is_one_value else axis)
    return Grid(tuple(axes))


def _unquoted(key: str, given: GivenValue) -> list[GivenValue]:
    text = str(given.value)
    try:
        values = parse_values(key, text)
    except ValueError as error:
        raise given.error(key, str(error)) from None
    listed = given.is_listed or is_listed(key, text)
    return [given._replace(value=value, is_listed=listed, is_quoted=False) for value in values]


def _is_listed(axis: Axis) -> bool:
    return len(axis[0]) == 1 and all(given.is_listed for point in axis for given in point.values())


def _whole(axis: Axis) -> Axis:
    ((key, first),) = axis[0].items()
    if isinstance(first.value, ListValue):
        return axis
    try:
        whole = as_list([point[key].value for point in axis])
    except ValueError as error:
        raise first.error(key, str(error)) from None
    return [{key: first._replace(value=whole, is_quoted=False)}]


def _takes_list(info: FieldInfo) -> bool:
    kinds = (get_origin(kind) or kind for kind in _alternatives(info.annotation))
    return isinstance(info.default, list | tuple) or any(
        k in (list, tuple, Sequence) for k in kinds
    )


def _takes_text(info: FieldInfo) -> bool:
    kinds = _alternatives(info.annotation)
    return str in kinds or (Any in kinds and not _takes_list(info))


def _choices(kind: Any) -> list[Any]:
    literals = (each for each in _alternatives(kind) if get_origin(each) is Literal)
    return [choice for literal in literals for choice in get_args(literal)]


def _alternatives(kind: Any) -> list[Any]:
    if get_origin(kind) in (Union, UnionType):
        return [each for inner in get_args(kind) for each in _alternatives(inner)]
    return _alternatives(get_args(kind)[0]) if get_origin(kind) is Annotated else [kind]
