"""Errors for keys and options that do not exist, or that apply to no cell."""

from collections.abc import Iterable

from engine.naming import suggest
from sweep.config.grid import Given, Grid
from sweep.config.groups import compose, groups
from sweep.errors import InputError
from sweep.trial import show


def check_options(grid: Grid) -> None:
    for group, options in groups().items():
        for value, origin in grid.values(group) if group != "experiment" else ():
            if value not in options:
                hint = suggest(show(value), options)
                raise InputError(f"{origin}{group}={show(value)}: no such {group}. {hint}")


def stray_key(key: str, given: Given, in_use: Iterable[str]) -> InputError:
    """Why no cell takes `key`: it belongs to another option, or to none."""
    owners: dict[str, list[str]] = {}
    for group, options in groups().items():
        for option in options if group != "experiment" else ():
            parts = compose(((group, option),))
            for known in parts[group].keys() if group in parts else ():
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
