"""Which trials ran on an earlier version of a user's code or input file.

A version is a setting that ends in `.digest`. Two digests are versions of one input when the
settings that name that input agree.
"""

import os
from collections.abc import Iterable, Mapping

from sweep.core.keys import OWN_TASKS, is_path
from sweep.core.manifest import Manifest
from sweep.core.trial import Scalar
from sweep.support.compatibility import NAMED_WITH, as_named
from sweep.support.files import digest
from sweep.usercode.modules import is_reference

# A cell's settings, and when the latest of its trials started.
StoredCell = tuple[Mapping[str, Scalar], int]


def superseded_cells(cells: Mapping[str, StoredCell], manifest: Manifest) -> set[str]:
    """The ids of the cells that used an input which has changed since."""
    versions = {cell: _versions(settings) for cell, (settings, _) in cells.items()}
    scheduled = (cells[cell.id][0] for cell in manifest.cells if cell.id in cells)
    current = {name: set(digests) for name, digests in digests_by_input(scheduled).items()}
    for name, digests in manifest.digests.items():
        current.setdefault(name, set()).update(digests)
    # Release 0.1.0 kept no digests in the manifest. There, the version that ran last is current.
    for cell in sorted(cells, key=lambda cell: (cells[cell][1], cell), reverse=True):
        for name, version in versions[cell].items():
            current.setdefault(name, {version})
    return {
        cell
        for cell, used in versions.items()
        if any(version not in current[name] for name, version in used.items())
    }


def digests_by_input(cells: Iterable[Mapping[str, Scalar]]) -> dict[str, list[str]]:
    """The versions that cells with these settings use, as the manifest keeps them."""
    found: dict[str, set[str]] = {}
    for settings in cells:
        for name, version in _versions(settings).items():
            found.setdefault(name, set()).add(version)
    return {name: sorted(digests) for name, digests in found.items()}


def _versions(settings: Mapping[str, Scalar]) -> dict[str, str]:
    """Each digest of a cell, by the name of its input."""
    versions = {}
    for key, version in settings.items():
        section, _, field = key.partition(".")
        if field == "digest":
            naming = sorted(_naming_settings(section, settings).items())
            versions[f"{section}/{digest(repr(naming))}"] = str(version)
    return versions


def _naming_settings(section: str, settings: Mapping[str, Scalar]) -> dict[str, Scalar]:
    """The settings that say which code or file a section's digest stands for."""
    own = _within([section], settings)
    if section == "instance":
        keys = ("instances", *(f"{kind}.instance" for kind in OWN_TASKS))
        return {key: os.path.normpath(str(settings[key])) for key in keys if key in settings}
    if section == "files":
        # Any of a program's values may be a part of a file's name.
        return _within(["program"], settings)
    if section == "app":
        naming = (section, "app.part.digest")
        return {key: value for key, value in own.items() if key in naming or is_path(key)}
    if section in ("function", "program"):
        return {key: value for key, value in own.items() if key == section or is_path(key)}
    if is_reference(own.get(section)):
        # Any text may tell a user's class what to read. Numbers are taken for its parameters.
        return {key: value for key, value in own.items() if isinstance(value, str)}
    if section in ("algorithm", "islands"):
        return {key: value for key, value in own.items() if _names_operator(value)}
    return _within([section, *NAMED_WITH.get(section, ())], as_named(settings))


def _within(sections: list[str], settings: Mapping[str, Scalar]) -> dict[str, Scalar]:
    found: dict[str, Scalar] = {}
    for key, value in settings.items():
        section, _, field = key.partition(".")
        if section in sections and field != "digest" and value is not None:
            found[key] = os.path.normpath(str(value)) if is_path(key) else value
    return found


def _names_operator(value: Scalar) -> bool:
    """Islands may name several operators, joined by +."""
    return isinstance(value, str) and any(map(is_reference, value.split("+")))
