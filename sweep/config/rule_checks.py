"""Refuses the rules that cannot mean what they say, before any work."""

from collections.abc import Iterator, Sequence
from typing import Any, Literal, get_args, get_origin

from engine.core.spelling import suggest
from sweep.config.expression_values import (
    ARITHMETIC,
    NA,
    NUMERIC_FUNCTIONS,
    ORDERINGS,
    is_among,
    truth,
)
from sweep.config.expressions import Expression, parse
from sweep.config.grid import GivenValue, Grid
from sweep.config.groups import groups
from sweep.config.rule_text import CONDITIONS, is_rule, parts_of
from sweep.config.rules import chooses, defaults_in, keys_called, rules_of, sections_of_a_cell
from sweep.config.sections import SectionCache
from sweep.core.keys import METHODS
from sweep.core.trial import show
from sweep.core.values import Interval, Unresolved


def check_rules(grids: Sequence[Grid], cache: SectionCache) -> list[str]:
    """Returns the keys that have a condition."""
    written = {
        (key, part): None
        for grid in grids
        for key in filter(is_rule, grid.given_keys())
        for part in parts_of(grid.values(key)[0])
    }
    if not written:
        return []
    domains = Domains(grids, cache)
    conditional: dict[str, None] = {}
    for key, part in written:
        try:
            if key.startswith(CONDITIONS):
                conditional[domains.target(key.removeprefix(CONDITIONS))] = None
            domains.check(parse(str(part.value)), _file_of(part))
        except ValueError as error:
            raise part.error(key, str(error)) from None
    return list(conditional)


class Domains:
    """The values that each key takes in these grids."""

    def __init__(self, grids: Sequence[Grid], cache: SectionCache) -> None:
        self._given: dict[str, list[GivenValue]] = {}
        self._defaults: dict[str, list[Any]] = {}
        # All that a key could be set to, if its type lists that.
        self._choices: dict[str, list[Any]] = {}
        for grid in grids:
            options = Grid(tuple(axis if chooses(axis) else axis[:1] for axis in grid.axes))
            for point in options.points():
                rules_of(point, cache)  # It refuses a cycle.
                sections = list(sections_of_a_cell(cache.of(point)))
                for key, default in defaults_in(sections).items():
                    self._defaults.setdefault(key, []).extend([] if key in point else [default])
                for section in sections:
                    for field, info in section.settings.model_fields.items():
                        if get_origin(info.annotation) is Literal:
                            listed = self._choices.setdefault(section.key(field), [])
                            listed += get_args(info.annotation)
            for key in grid.given_keys():
                self._given.setdefault(key, []).extend(grid.values(key))

    def key(self, name: str) -> str:
        """Raises ValueError."""
        keys = keys_called(name, self._defaults)
        if len(keys) > 1:
            raise ValueError(f"{name} could be {' or '.join(keys)}. Write it in full")
        if not keys:
            full = [key for key in self._defaults if not key.endswith(".digest")]
            known = [key if "." in name else key.partition(".")[2] or key for key in full]
            is_value = any(each.value == name for given in self._given.values() for each in given)
            advice = f"For the text, write '{name}'" if is_value else suggest(name, known)
            given = " among those of the app that you set" if "app" in full else ""
            raise ValueError(f"there is no key {name}{given}. {advice}")
        return keys[0]

    def target(self, name: str) -> str:
        if (key := self.key(name)) in groups() or key in METHODS:
            raise ValueError(f"{key} chooses an option, so it is always active. Use forbidden")
        return key

    def check(self, whole: Expression, file: str | None) -> None:
        """`file` holds the rule. With None, so it does all values. Raises ValueError."""
        for name in whole.names:
            self.key(name)
        self._check_truth(whole)
        for part in whole.checked_parts():
            if part.kind in ("and", "or", "not"):
                for operand in part.operands:
                    self._check_truth(operand)
            elif part.kind in (*ORDERINGS, *ARITHMETIC, *NUMERIC_FUNCTIONS):
                for operand in part.operands:
                    self._check_number(operand)
            for name, constant in _equated(part):
                self._check_value(self.key(name), constant, file)

    def _values(self, key: str) -> list[Any]:
        given = (each.value for each in self._given.get(key, []))
        return [*given, *self._defaults[key]]

    def _texts(self, operand: Expression) -> list[str]:
        values = (
            self._values(self.key(operand.value)) if operand.kind == "name" else [operand.value]
        )
        return [
            v for v in values if isinstance(v, str) and not isinstance(v, Interval | Unresolved)
        ]

    def _check_truth(self, operand: Expression) -> None:
        for text in self._texts(operand):
            if truth(text) is NA:
                raise ValueError(f"'{text}' is neither true nor false. Compare a key with ==")

    def _check_number(self, operand: Expression) -> None:
        for text in self._texts(operand):
            raise ValueError(
                f"'{text}' is text, where a number is needed. Use == or in, or as.numeric(KEY)"
            )

    def _check_value(self, key: str, constant: Any, file: str | None) -> None:
        given, values = self._given.get(key, []), self._values(key)
        # An override may narrow a key, and a key that is left out may be set another time.
        if not given or (file is not None and any(_file_of(each) != file for each in given)):
            if not (listed := self._choices.get(key) or groups().get(key)):
                return
            values += listed
        if not any(_may_be(value, constant) for value in values):
            shown = list(dict.fromkeys(map(_quoted, values)))
            raise ValueError(
                f"{key} is never {_quoted(constant)}. Compare it with what it takes: "
                + ", ".join(shown[:12])
                + (" and more" if len(shown) > 12 else "")
            )


def _equated(part: Expression) -> Iterator[tuple[str, Any]]:
    """Each name that it compares with a constant, and that constant."""
    if part.kind in ("==", "!=", "in"):
        first, *others = part.operands
        for other in others:
            for name, constant in ((first, other), (other, first)):
                if name.kind == "name" and not constant.names:
                    yield name.value, constant.evaluate({})


def _may_be(value: Any, constant: Any) -> bool:
    if isinstance(value, Interval) and constant is not NA:
        is_inside = isinstance(constant, int | float) and value.low <= constant <= value.high
        return is_inside and (not value.is_whole or constant == int(constant))
    return NA in (value, constant) or isinstance(value, Unresolved) or is_among(value, [constant])


def _quoted(value: Any) -> str:
    return f"'{value}'" if type(value) is str else show(value)


def _file_of(given: GivenValue) -> str:
    return given.origin.rpartition(", line ")[0]
