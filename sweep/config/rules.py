"""Which keys of a point are active, and whether it is forbidden."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import lru_cache
from graphlib import CycleError, TopologicalSorter
from typing import Any, NamedTuple

from sweep.config.expression_values import NA
from sweep.config.expressions import Expression, parse
from sweep.config.grid import Axis, GivenValue, Grid, Point
from sweep.config.groups import ConfigSection, groups
from sweep.config.rule_text import CONDITIONS, FORBIDDEN, is_rule, names_in, parts_of
from sweep.config.sections import SectionCache, Sections
from sweep.config.validation import INACTIVE, resolved
from sweep.core.keys import METHODS
from sweep.core.trial import Scalar
from sweep.support.errors import ForbiddenError

# Each key's values, in a number of settings.
Columns = dict[str, list[Any]]


class Rule(NamedTuple):
    given: GivenValue
    expression: Expression
    # For each of its names.
    keys: tuple[str, ...]

    def holds(self, columns: Columns, count: int) -> list[bool]:
        rows = list(zip(*map(columns.__getitem__, self.keys), strict=True)) or [()] * count
        names = self.expression.names
        known = {row: self.expression.holds(dict(zip(names, row, strict=True))) for row in {*rows}}
        return list(map(known.__getitem__, rows))


class Rules:
    """The rules of the points that have the same sections."""

    def __init__(self, written: Point, sections: Sequence[ConfigSection]) -> None:
        self.defaults = defaults_in(sections)
        self.forbidden: list[Rule] = []
        conditions: dict[str, Rule] = {}
        for key, given in written.items():
            rules = map(self._rule, parts_of(given))
            if key == FORBIDDEN:
                self.forbidden += rules
            elif (target := self._key(key.removeprefix(CONDITIONS))) in self.defaults:
                # Of two spellings of one key, the later wins.
                conditions.pop(target, None)
                conditions.update((target, rule) for rule in rules)
        self.conditions = _parents_first(conditions)
        every = (*conditions.values(), *self.forbidden)
        self._keys = {key for rule in every for key in rule.keys}
        self.named = self._keys & self.defaults.keys()

    def columns(self, point: Point, count: int = 1) -> Columns:
        """A key that these sections lack is inactive."""
        values = {key: self.defaults.get(key, NA) for key in self._keys}
        values |= {key: resolved(key, point).value for key in self.named & point.keys()}
        return {key: [value] * count for key, value in values.items()}

    def apply(
        self, columns: Columns, count: int = 1
    ) -> tuple[dict[str, list[bool]], list[Rule | None]]:
        """Where each condition holds, and for each setting the first rule that forbids it."""
        columns, holding = dict(columns), {}
        for key, rule in self.conditions.items():
            holding[key] = rule.holds(columns, count)
            if key in columns:
                pairs = zip(columns[key], holding[key], strict=True)
                columns[key] = [value if is_active else NA for value, is_active in pairs]
        broken: list[Rule | None] = [None] * count
        for rule in self.forbidden:
            found = zip(broken, rule.holds(columns, count), strict=True)
            broken = [first or (rule if holds else None) for first, holds in found]
        return holding, broken

    def _rule(self, given: GivenValue) -> Rule:
        expression = parse(str(given.value))
        return Rule(given, expression, tuple(map(self._key, expression.names)))

    def _key(self, name: str) -> str:
        return next(iter(keys_called(name, self.defaults)), name)


def rules_of(point: Point, cache: SectionCache) -> Rules:
    written = tuple((key, given) for key, given in point.items() if is_rule(key))
    return _rules(written, tuple(sections_of_a_cell(cache.of(point))))


@lru_cache(maxsize=64)
def _rules(
    written: tuple[tuple[str, GivenValue], ...], sections: tuple[ConfigSection, ...]
) -> Rules:
    return Rules(dict(written), sections)


def under_rules(point: Point, cache: SectionCache) -> Point:
    """With its inactive keys marked. Raises ForbiddenError."""
    if not any(map(is_rule, point)):
        return point
    rules = rules_of(point, cache)
    holding, (broken,) = rules.apply(rules.columns(point))
    if broken:
        raise ForbiddenError(str(broken.given.error(FORBIDDEN, "it rules out this setting")))
    return point | {key: INACTIVE for key, (holds,) in holding.items() if not holds}


def keys_called(name: str, keys: Collection[str]) -> list[str]:
    """A name may leave out its section. The task's own parameters come first."""
    for key in (*(f"{method}.{name}" for method in METHODS), name):
        if key in keys:
            return [key]
    return sorted(key for key in keys if key.partition(".")[2] == name)


def sections_of_a_cell(
    sections: Sections, names: Sequence[str] = ("problem", "algorithm")
) -> Iterator[ConfigSection]:
    for name in names:
        yield sections[name]
        yield from sections_of_a_cell(sections, sections[name].settings.sections)


def defaults_in(sections: Sequence[ConfigSection]) -> dict[str, Any]:
    defaults: dict[str, Any] = {each.name: each.option for each in sections if each.option}
    for section in sections:
        for field, info in section.settings.model_fields.items():
            if field not in section.settings.sections:
                default = section.presets.get(field, info.default)
                defaults[section.key(field)] = default if isinstance(default, Scalar) else NA
    return defaults


def chooses(axis: Axis) -> bool:
    """Whether it chooses options, which decide what other keys there are."""
    return any(key in groups() or key in METHODS for key in axis[0])


def telling_axes(grid: Grid) -> Grid:
    """Each axis that can make no difference to the rules keeps only its first point."""
    names = names_in(grid)

    def tells(axis: Axis) -> bool:
        return chooses(axis) or any({key, key.partition(".")[2]} & names for key in axis[0])

    return Grid(tuple(axis if tells(axis) else axis[:1] for axis in grid.axes))


def _parents_first(conditions: Mapping[str, Rule]) -> dict[str, Rule]:
    sorter = TopologicalSorter({key: rule.keys for key, rule in conditions.items()})
    try:
        return {key: conditions[key] for key in sorter.static_order() if key in conditions}
    except CycleError as error:
        cycle = error.args[1][::-1]
        raise conditions[cycle[0]].given.error(
            CONDITIONS + cycle[0],
            f"the conditions form a cycle: {' needs '.join(cycle)}. Remove one of them",
        ) from None
