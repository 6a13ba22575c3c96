"""Which keys apply, and errors for those that do not."""

from collections.abc import Iterable, Iterator, Mapping

from engine.naming import suggest
from sweep.config.grid import Given
from sweep.config.groups import Part, compose, groups
from sweep.errors import InputError


def keys_under(section: str, parts: Mapping[str, Part]) -> Iterator[str]:
    """A section's keys, and those of the sections that it contains."""
    yield from parts[section].keys()
    for inner in parts[section].settings.sections:
        yield from keys_under(inner, parts)


def stray_key(key: str, given: Given, in_use: Iterable[str]) -> InputError:
    """Why no cell takes `key`: it belongs to another option, or to none."""
    owners: dict[str, list[str]] = {}
    for group, options in groups().items():
        for option in options if group != "experiment" else ():
            parts = compose(((group, option),))
            for known in parts[group].keys() if group in parts else ():
                # An option's own keys, and not those of another group that it brings along.
                if known.partition(".")[0] not in groups().keys() - {group} or known in groups():
                    owners.setdefault(known, []).append(f"{group}={option}")
    if key in owners:
        return InputError(
            f"{given.origin}{key} applies to no cell of this grid. "
            f"Remove it, or add {' or '.join(owners[key])}."
        )
    known_keys = [*in_use, *owners]
    # A key without its section, such as population.
    nearest = [known for known in known_keys if known.rpartition(".")[2] == key]
    return InputError(f"{given.origin}no key '{key}'. {suggest(key, nearest[:1] or known_keys)}")
