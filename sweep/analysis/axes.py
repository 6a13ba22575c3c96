"""Which keys vary among a campaign's cells. These may come from many different commands."""

from collections.abc import Mapping, Sequence
from typing import Any

from sweep.core.goal import KeyRoles
from sweep.core.keys import is_path

# The settings of each cell.
Cells = Sequence[Mapping[str, Any]]


def varying_keys(cells: Cells) -> list[str]:
    """The keys that take several values where they apply. Digests mean nothing to a reader."""
    values: dict[str, set[Any]] = {}
    for settings in cells:
        for key, value in settings.items():
            values.setdefault(key, set()).add(value)
    varying = [key for key in values if len(values[key]) > 1]
    if not any(key.endswith(".digest") for key in varying):
        # These are other names for the same files.
        return [key for key in varying if not is_path(key)]
    return [key for key in varying if not key.endswith(".digest")]


def find_axes(cells: Cells, swept: Sequence[str], roles: KeyRoles) -> list[str]:
    """The swept keys, and all others in which instances, or one algorithm's settings, differ."""
    axes = [key for key in swept if len({settings.get(key, ...) for settings in cells}) > 1]
    axes += [
        key
        for key in varying_keys(cells)
        if key == "algorithm" or not (roles.competes(key) or _follows_its_option(cells, key))
    ]
    by_algorithm: dict[Any, list[Mapping[str, Any]]] = {}
    for settings in cells:
        by_algorithm.setdefault(settings.get("algorithm"), []).append(settings)
    for group in by_algorithm.values():
        axes += [key for key in varying_keys(group) if roles.competes(key)]
    axes = list(dict.fromkeys(axes))

    # What still differs is a file's contents, or a key that an earlier release lacked.
    keys = dict.fromkeys(key for settings in cells for key in settings)
    for of_search in (False, True):
        others = [key for key in keys if roles.competes(key) == of_search and not is_path(key)]
        # A task's digest covers the files of its instance keys too, which are no settings.
        known = [k for k in axes if roles.competes(k) == of_search or k in roles.instance_keys]
        axes += _needed(cells, known, others)
    return axes


def _follows_its_option(cells: Cells, key: str) -> bool:
    """Whether it differs only as its section's option does, like the mean of each demand."""
    section = key.partition(".")[0]
    having = [settings for settings in cells if key in settings]
    options = _count_distinct(having, [section])
    return key != section and options == _count_distinct(having, [section, key])


def _needed(cells: Cells, axes: list[str], keys: list[str]) -> list[str]:
    """Those of the keys that tell more cells apart than the axes alone do."""
    needed: list[str] = []
    distinct = _count_distinct(cells, axes)
    if distinct == _count_distinct(cells, axes + keys):
        return needed
    for key in sorted(keys, key=lambda key: key.endswith(".digest")):
        count = _count_distinct(cells, [*axes, *needed, key])
        if count > distinct:
            needed.append(key)
            distinct = count
    return needed


def _count_distinct(cells: Cells, keys: Sequence[str]) -> int:
    return len({tuple(map(settings.get, keys)) for settings in cells})
