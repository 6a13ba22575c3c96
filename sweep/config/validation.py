"""From a grid point's values to validated settings objects."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, get_args

import numpy as np
from pydantic import ValidationError, create_model

from engine.core.settings import Settings
from engine.core.spelling import suggest
from sweep.config.grid import GivenValue, Point
from sweep.config.groups import ConfigSection
from sweep.config.outside_inputs import join_digests, load_given_inputs
from sweep.config.parameters import Parameters
from sweep.core.keys import is_path
from sweep.core.trial import Scalar, show
from sweep.core.values import ListValue, Shown, Unresolved
from sweep.support.errors import InputError, InvalidCombinationError
from sweep.support.files import digest
from sweep.support.wording import printable


@dataclass(frozen=True, eq=False)
class ValidSection:
    """A section with its values, and those of the sections that it contains."""

    value: Any
    settings: dict[str, Scalar]
    # A hash of what decides results. Defaults are left out, so a new setting changes no old id.
    id: str
    notes: tuple[str, ...]
    # Keys that the section has, and that make no difference here.
    unused: frozenset[str]
    has_users_code: bool


# It stands in a point for the value of a key whose condition does not hold.
INACTIVE = GivenValue(None)
# Both by the name of the field.
Given = dict[str, GivenValue]
Children = dict[str, ValidSection]


class Validator:
    """Validates each distinct section once, however many cells share it."""

    def __init__(self) -> None:
        self._validated: dict[tuple[Any, ...], ValidSection] = {}

    def validate(self, name: str, sections: dict[str, ConfigSection], point: Point) -> ValidSection:
        section = sections[name]
        given: Given = {}
        children: Children = {}
        inactive: list[str] = []
        for field in section.settings.model_fields:
            if field in section.settings.sections:
                children[field] = self.validate(field, sections, point)
            elif section.key(field) in point:
                given[field] = resolved(section.key(field), point)
                if given[field] is INACTIVE:
                    del given[field]
                    inactive.append(field)
        values = tuple((field, repr(each.value)) for field, each in given.items())
        lent = {
            key: resolved(key, point).value for key in section.settings._borrows if key in point
        }
        borrowed = {key: show(value) for key, value in lent.items() if value is not None}
        values += tuple(borrowed.items())
        key = (name, section.option, section.settings, values, *inactive, *children.values())
        if key not in self._validated:
            digests = load_given_inputs(section, given)
            value = _construct(
                _without_need_of(section, tuple(inactive)), given, children, borrowed
            )
            outside_digests = join_digests(section, value, digests)
            valid = _identify(section, value, given, children, outside_digests)
            for each in map(section.key, inactive):
                valid.settings.pop(each, None)
            self._validated[key] = valid
        return self._validated[key]


@lru_cache(maxsize=256)
def _without_need_of(section: ConfigSection, inactive: tuple[str, ...]) -> ConfigSection:
    """An inactive parameter has its default, or else None."""
    fields = section.settings.model_fields
    lacking = [each for each in inactive if fields[each].is_required()]
    if not lacking or not issubclass(section.settings, Parameters):
        return section
    presets = {**section.presets, **dict.fromkeys(lacking)}
    typed: dict[str, Any] = {
        each: (Any, None) for each in lacking if fields[each].annotation is not Any
    }
    if not typed:
        return replace(section, presets=presets)
    base: type[Settings] = section.settings
    settings = create_model(base.__name__, __base__=base, **typed)
    return replace(section, settings=settings, presets=presets)


def resolved(key: str, point: Point) -> GivenValue:
    """`${other.key}` stands for the value that the point gives that key."""
    given, seen = point[key], {key}
    while isinstance(given.value, Unresolved):
        if given.value == "???":
            raise given.error(key, f"it must be given a value. Add {key}=...")
        found = re.fullmatch(r"\$\{\s*([\w.]+)\s*\}", given.value)
        if not found or found[1] not in point.keys() - seen:
            raise given.error(
                key,
                "${KEY} must be the whole value, and name another key that you set. "
                "Write the value out, or write \\${ for the text itself",
            )
        seen.add(found[1])
        given = point[found[1]]
    return given


def _unstorable(value: object) -> str | None:
    """Why no column of the results can hold this scalar, if none can."""
    if isinstance(value, int) and not -(2**63) <= value < 2**63:
        return "a whole number must fit in 64 bits with its sign. Give it as text, in quotes"
    if isinstance(value, str) and re.search("[\ud800-\udfff]", value):
        return "it has bytes that are not UTF-8. Correct the text, or rename the file"
    return None


def _differs(setting: object, default: object) -> bool:
    """A default may be an array, which compares item by item."""
    if hasattr(default, "__array__"):
        return not np.array_equal(np.asarray(setting, object), np.asarray(default, object))
    return setting != default


def _for_a_column(setting: object, given: GivenValue | None) -> Scalar:
    """A user's class may have fields of any type, and a column cannot."""
    if isinstance(setting, Scalar) and not _unstorable(setting):
        return setting
    shown = Shown(printable(str(setting)))
    shown.given = given.value if given else None
    return shown


def _construct(
    section: ConfigSection, given: Given, children: Children, borrowed: dict[str, str]
) -> Settings:
    values = dict(section.presets)
    for field, each in given.items():
        kind = section.settings.model_fields[field].annotation
        cause = None if float in (kind, *get_args(kind)) else _unstorable(each.value)
        if section.key(field).endswith(".digest") and issubclass(section.settings, Parameters):
            cause = "a key of that name holds the version of a file. Give yours another name"
        # Of all keys, only the root is never stored.
        if cause and section.key(field) != "root":
            raise each._replace(value=printable(str(each.value))).error(section.key(field), cause)
        takes_bool = bool in (kind, *get_args(kind)) or kind is Any
        # Otherwise true would pass for the number 1.
        is_misplaced = isinstance(each.value, bool) and not takes_bool
        values[field] = show(each.value) if is_misplaced else each.value
        if isinstance(each.value, ListValue):
            values[field] = each.value.items()
    values |= {field: child.value for field, child in children.items()}
    try:
        if borrowed:
            return section.settings.model_validate(values, context=borrowed)
        return section.settings(**values)
    except ValidationError as error:
        raise _explain(section, given, error.errors()[0]) from None


def _explain(section: ConfigSection, given: Given, error: Any) -> InputError:
    """Pydantic's complaint, in terms of the user's key."""
    cause = error["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    if not error["loc"]:
        origin = next((value.origin for value in given.values() if value.origin), "")
        return InvalidCombinationError(origin + cause + ("" if cause.endswith((".", "?")) else "."))
    field = str(error["loc"][0])
    key = section.key(field)
    if error["type"] == "missing":
        return InputError(f"{section.name}={section.option} needs {key}. Add {key}=...")
    faulty = given.get(field, GivenValue(error["input"]))
    cause = cause.partition(", unable to")[0]
    if error["type"] == "literal_error":
        choices = error["ctx"]["expected"].split("'")[1::2]
        cause = f"no such {field}. {suggest(show(faulty.value), choices)}"
    elif show(faulty.value).lower() in ("none", "never"):
        cause += ". Write null for none"
    return faulty.error(key, cause)


def _identify(
    section: ConfigSection, value: Settings, given: Given, children: Children, outside_digests: str
) -> ValidSection:
    """Lists the settings that apply, and hashes those that decide results."""
    settings: dict[str, Scalar] = {section.name: section.option} if section.option else {}
    identity: list[Any] = [section.name, section.option]
    notes, unused_fields = list(value.notes()), value.unused()
    unused_keys = {section.key(field) for field in unused_fields}
    for field, info in section.settings.model_fields.items():
        key, setting = section.key(field), getattr(value, field)
        if child := children.get(field):
            settings |= child.settings
            identity.append(child.id)
            notes = [*child.notes, *notes]
            unused_keys |= child.unused
        elif field not in unused_fields:
            settings[key] = _for_a_column(setting, given.get(field))
            if _differs(setting, info.default) and not is_path(key):
                identity.append((key, setting))
    if contents := value.contents() + outside_digests.encode():
        settings[f"{section.name}.digest"] = digest(contents)
        identity.append(digest(contents))
    section_id = digest("\n".join(sorted(map(repr, identity))))
    # Only a user's own class or operator has such digests.
    has_users_code = bool(outside_digests) or any(each.has_users_code for each in children.values())
    return ValidSection(
        value, settings, section_id, tuple(notes), frozenset(unused_keys), has_users_code
    )
