"""Which keys apply, and errors for those that do not."""

from collections.abc import Collection, Iterator, Mapping

from engine.core.spelling import suggest
from sweep.config.grid import Given
from sweep.config.groups import Part, compose, groups
from sweep.core.errors import InputError


def keys_under(section: str, parts: Mapping[str, Part]) -> Iterator[str]:
    """A section's keys, and those of the sections that it contains."""
    yield from parts[section].keys()
    for inner in parts[section].settings.sections:
        yield from keys_under(inner, parts)


def stray_key(key: str, given: Given, in_use: Collection[str]) -> InputError:
    """Why no cell takes `key`: it belongs to another option, or to none."""
    owners: dict[str, dict[str, list[str]]] = {}
    for group, options in groups().items():
        for option in options if group != "experiment" else ():
            for known in keys_under(group, compose(((group, option),))):
                owners.setdefault(known, {}).setdefault(group, []).append(f"{group}={option}")
    if key in owners:
        section = key.partition(".")[0]
        # A group that the grid lacks altogether comes with another problem or algorithm.
        choices = owners[key].get(section if section in in_use else "") or next(
            (owners[key][group] for group in ("problem", "algorithm") if group in owners[key]),
            ["problem=inventory"],
        )
        return InputError(
            f"{given.origin}{key} applies to no cell of this grid. "
            f"Remove it, or add {' or '.join(choices)}."
        )
    known_keys = [*in_use, *owners]
    # A key without its section, such as population.
    nearest = [known for known in known_keys if known.rpartition(".")[2] == key]
    return InputError(f"{given.origin}no key '{key}'. {suggest(key, nearest[:1] or known_keys)}")
