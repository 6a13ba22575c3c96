"""From a grid point's values to validated settings objects."""

from dataclasses import dataclass
from typing import Any, get_args

from pydantic import ValidationError

from engine.algorithms.ga.operators.registry import OPERATORS
from engine.core.settings import Settings
from engine.core.spelling import suggest
from sweep.config.grid import Given, Point
from sweep.config.groups import Part
from sweep.core import user_code
from sweep.core.errors import InputError
from sweep.core.keys import is_path
from sweep.core.trial import Scalar, digest, show
from sweep.tables.formats import MAX_BYTES
from sweep.tables.text import read_bytes


@dataclass(frozen=True, eq=False)
class Bound:
    """A section with its values, and those of the sections that it contains."""

    value: Any
    settings: dict[str, Scalar]
    # A hash of what decides results. Defaults are left out, so a new setting changes no old id.
    id: str
    notes: tuple[str, ...]
    # Keys that the section has, and that make no difference here.
    unused: frozenset[str]


class Binder:
    """Validates each distinct section once, however many cells share it."""

    def __init__(self) -> None:
        self._bound: dict[tuple[Any, ...], Bound] = {}

    def bind(self, section: str, parts: dict[str, Part], point: Point) -> Bound:
        part = parts[section]
        given, children = {}, {}
        for field in part.settings.model_fields:
            key = part.prefix + field
            if field in part.settings.sections:
                children[field] = self.bind(field, parts, point)
            elif key in point:
                given[field] = point[key]
        values = tuple((field, repr(each.value)) for field, each in given.items())
        known = (section, part.option, part.settings, values, *children.values())
        if known not in self._bound:
            outside = _outside_inputs(part, given)
            self._bound[known] = _describe(
                part, _validate(part, given, children), children, outside
            )
        return self._bound[known]


def _outside_inputs(part: Part, given: dict[str, Given]) -> str:
    """Loads the user's code that the section names. Gives digests of it, and of its own files."""
    digests = [part.code]
    for field, each in given.items():
        key, text = part.prefix + field, show(each.value)
        for name in filter(user_code.is_reference, text.split("+") if field in OPERATORS else ()):
            try:
                digests.append(user_code.load(name, each.folder)[1])
            except ValueError as error:
                raise each.error(key, str(error)) from None
        if part.code and is_path(key) and each.value is not None:
            digests.append(digest(read_bytes(text, MAX_BYTES)))
    return "".join(digests)


def _validate(part: Part, given: dict[str, Given], children: dict[str, Bound]) -> Settings:
    values = dict(part.presets)
    for field, (value, *_) in given.items():
        kind = part.settings.model_fields[field].annotation
        # Otherwise true would pass for the number 1.
        misplaced = isinstance(value, bool) and bool not in (kind, *get_args(kind))
        values[field] = show(value) if misplaced else value
    try:
        return part.settings(**values, **{field: child.value for field, child in children.items()})
    except ValidationError as error:
        raise _explain(part, given, error.errors()[0]) from None


def _explain(part: Part, given: dict[str, Given], error: Any) -> InputError:
    cause = error["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    if not error["loc"]:
        origin = next((value.origin for value in given.values() if value.origin), "")
        return InputError(origin + cause + ("" if cause.endswith((".", "?")) else "."))
    field = str(error["loc"][0])
    key = part.prefix + field
    if error["type"] == "missing":
        return InputError(f"{part.section}={part.option} needs {key}. Add {key}=...")
    faulty = given.get(field, Given(error["input"]))
    value = faulty.value
    cause = cause.partition(", unable to")[0]
    if error["type"] == "literal_error":
        choices = error["ctx"]["expected"].split("'")[1::2]
        cause = f"no such {field}. {suggest(show(value), choices)}"
    elif show(value).lower() in ("none", "never"):
        cause += ". Write null for none"
    return faulty.error(key, cause)


def _describe(part: Part, value: Settings, children: dict[str, Bound], outside: str) -> Bound:
    settings: dict[str, Scalar] = {part.section: part.option} if part.option else {}
    identity: list[Any] = [part.section, part.option]
    notes, unused = list(value.notes()), value.unused()
    idle = {part.prefix + field for field in unused}.union(*(c.unused for c in children.values()))
    for field, info in part.settings.model_fields.items():
        key, setting = part.prefix + field, getattr(value, field)
        if field in children:
            settings |= children[field].settings
            identity.append(children[field].id)
            notes = [*children[field].notes, *notes]
        elif field not in unused:
            # A user's class may have fields of any type, and a column cannot.
            settings[key] = setting if isinstance(setting, Scalar) else str(setting)
            if setting != info.default and not is_path(key):
                identity.append((key, setting))
    if contents := value.contents() + outside.encode():
        settings[f"{part.section}.digest"] = digest(contents)
        identity.append(settings[f"{part.section}.digest"])
    return Bound(
        value,
        settings,
        digest("\n".join(sorted(map(repr, identity)))),
        tuple(notes),
        frozenset(idle),
    )
