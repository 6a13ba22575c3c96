"""The values that competing keys have where nobody sets them. A report's baseline has them."""

from collections.abc import Iterable, Mapping

from sweep.config.groups import compose, groups
from sweep.config.parameters import Parameters
from sweep.config.sections import Sections
from sweep.core.goal import KeyRoles
from sweep.core.manifest import Defaults
from sweep.core.trial import Scalar
from sweep.support.wording import printable


def defaults_of(composed: Iterable[Sections], roles: KeyRoles) -> Defaults:
    """A preset's values are its defaults, and a problem names its default algorithm."""
    defaults: Defaults = {}
    for sections in composed:
        if "problem" in sections and (problem := sections["problem"].option):
            usual = compose((("problem", _packaged("problem", problem)),))["algorithm"]
            defaults[f"problem={problem}"] = {"algorithm": usual.option}
        for section in (each for each in sections.values() if roles.competes(each.name)):
            choice = f"{section.name}={section.option}" if section.option else ""
            defaults.setdefault(choice, {}).update(
                (section.key(field), _storable(section.presets.get(field, info.default)))
                for field, info in section.settings.model_fields.items()
                if field in section.presets or not (info.is_required() or info.default_factory)
            )
            if issubclass(section.settings, Parameters):
                defaults[choice].update(section.settings.outside_defaults)
    return defaults


def packaged_defaults(cells: Iterable[Mapping[str, Scalar]], roles: KeyRoles) -> Defaults:
    """For cells whose campaign recorded none. Those of users' own code stay unknown."""
    choices = {
        tuple((group, _packaged(group, settings.get(group))) for group in ("problem", "algorithm"))
        for settings in cells
        if _packaged("algorithm", settings.get("algorithm"))
    }
    return defaults_of(map(compose, choices), roles)


def _packaged(group: str, option: Scalar) -> str | None:
    return str(option) if option in groups()[group] else None


def _storable(default: object) -> Scalar:
    """As a cell's settings hold it."""
    return default if isinstance(default, bool | int | float | None) else printable(str(default))
