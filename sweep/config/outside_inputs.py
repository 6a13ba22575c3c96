"""The user's code and files that a section names. Their contents are part of a trial's id."""

import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import get_args

from engine.algorithms.ga.operators.registry import OPERATORS
from engine.core.settings import Settings
from sweep.config.grid import GivenValue
from sweep.config.groups import ConfigSection
from sweep.core.keys import is_path
from sweep.core.trial import show
from sweep.support.files import digest
from sweep.tables.formats import MAX_BYTES
from sweep.tables.text import read_bytes
from sweep.usercode import modules


def load_given_inputs(section: ConfigSection, given: Mapping[str, GivenValue]) -> dict[str, str]:
    """Loads the operators that are given. Gives digests of them and of given files, by field."""
    digests = {}
    paths = _path_fields(section)
    for field, each in given.items():
        if field in OPERATORS:
            digests[field] = "".join(_load_operators(section.key(field), each))
        elif field in paths and each.value is not None:
            digests[field] = digest(read_bytes(show(each.value), MAX_BYTES))
    return digests


def join_digests(section: ConfigSection, value: Settings, given: Mapping[str, str]) -> str:
    """Those of the section's code, of what was given, and of the files that defaults name."""
    fields, paths = section.settings.model_fields, _path_fields(section)
    digests = dict(given)
    for field in paths:
        if field not in digests and (found := _digest_if_file(getattr(value, field))):
            digests[field] = found
    parts = [section.code, *(digests[field] for field in fields if field in digests)]
    # Where the order alone tells which file is whose, ids stay as release 0.1.0 made them.
    hashed = [field for field in paths if field in digests]
    required = [
        field
        for field in paths
        if fields[field].is_required() and type(None) not in get_args(fields[field].annotation)
    ]
    if hashed not in (paths, required):
        parts.append(repr(hashed))
    return "".join(parts)


def _path_fields(section: ConfigSection) -> list[str]:
    """Of a user's class. A built-in one identifies what it has read by itself."""
    fields = section.settings.model_fields if section.code else ()
    return [field for field in fields if is_path(section.key(field))]


def _digest_if_file(default: object) -> str | None:
    """A default may as well name a folder, or an output that is yet to be written."""
    if isinstance(default, str | os.PathLike):
        with suppress(OSError, RuntimeError):
            path = Path(default).expanduser()
            if path.is_file():
                return digest(path.read_bytes())
    return None


def _load_operators(key: str, given: GivenValue) -> list[str]:
    """Islands may name several operators, joined by +."""
    names = filter(modules.is_reference, show(given.value).split("+"))
    try:
        return [modules.load(name, *given.folders).digest for name in names]
    except ValueError as error:
        raise given.error(key, str(error)) from None
