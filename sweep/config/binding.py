"""From a grid point's values to validated settings objects."""

from dataclasses import dataclass
from typing import Any, get_args

from pydantic import ValidationError

from engine.naming import suggest
from engine.settings import Settings
from sweep.config.grid import Given, Point
from sweep.config.groups import Part
from sweep.config.values import is_path
from sweep.errors import InputError
from sweep.trial import Scalar, digest, show


@dataclass(frozen=True, eq=False)
class Bound:
    """A section with its values, and those of the sections that it contains."""

    value: Any
    settings: dict[str, Scalar]
    # A hash of what decides results. Defaults are left out, so a new setting changes no old id.
    id: str
    notes: tuple[str, ...]


class Binder:
    """Validates each distinct section once, however many cells share it."""

    def __init__(self) -> None:
        self._bound: dict[tuple[Any, ...], Bound] = {}

    def bind(self, section: str, parts: dict[str, Part], point: Point) -> Bound:
        part = parts[section]
        given, children = {}, {}
        for field in part.settings.model_fields:
            key = part.prefix + field
            if key in parts:
                children[field] = self.bind(key, parts, point)
            elif key in point:
                given[field] = point[key]
        values = tuple((field, repr(value)) for field, (value, _) in given.items())
        known = (section, part.option, part.settings, values, *children.values())
        if known not in self._bound:
            self._bound[known] = _describe(part, _validate(part, given, children), children)
        return self._bound[known]


def _validate(part: Part, given: dict[str, Given], children: dict[str, Bound]) -> Settings:
    values = dict(part.presets)
    for field, (value, _) in given.items():
        kind = part.settings.model_fields[field].annotation
        # Otherwise true would pass for the number 1.
        misplaced = isinstance(value, bool) and bool not in (kind, *get_args(kind))
        values[field] = show(value) if misplaced else value
    try:
        return part.settings(**values, **{field: child.value for field, child in children.items()})
    except ValidationError as error:
        raise InputError(_explain(part, given, error.errors()[0])) from None


def _explain(part: Part, given: dict[str, Given], error: Any) -> str:
    cause = error["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    if not error["loc"]:
        origin = next((value.origin for value in given.values() if value.origin), "")
        return f"{origin}{cause.rstrip('.')}."
    field = str(error["loc"][0])
    key = part.prefix + field
    if error["type"] == "missing":
        return f"{part.section}={part.option} needs {key}. Add {key}=..."
    value, origin = given.get(field, Given(error["input"]))
    cause = cause.partition(", unable to")[0].rstrip(".")
    if error["type"] == "literal_error":
        choices = error["ctx"]["expected"].split("'")[1::2]
        cause = f"no such {field}. {suggest(show(value), choices).rstrip('.')}"
    elif show(value).lower() in ("none", "never"):
        cause += ". Write null for none"
    return f"{origin}{key}={show(value)[:100]}: {cause}{'' if cause.endswith('?') else '.'}"


def _describe(part: Part, value: Settings, children: dict[str, Bound]) -> Bound:
    settings: dict[str, Scalar] = {part.section: part.option} if part.option else {}
    identity: list[Any] = [part.section, part.option]
    notes, unused = list(value.notes()), value.unused()
    for field, info in part.settings.model_fields.items():
        key, setting = part.prefix + field, getattr(value, field)
        if field in children:
            settings |= children[field].settings
            identity.append(children[field].id)
            notes = [*children[field].notes, *notes]
        elif field not in unused:
            settings[key] = setting
            if setting != info.default and not is_path(key):
                identity.append((key, setting))
    if contents := value.contents():
        settings[f"{part.section}.digest"] = digest(contents)
        identity.append(settings[f"{part.section}.digest"])
    return Bound(value, settings, digest("\n".join(sorted(map(repr, identity)))), tuple(notes))
