"""A dict from Python, as the plain values that a campaign file would hold."""

import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from sweep.support.errors import InputError
from sweep.usercode.in_memory import ObjectNames

_MAX_NESTING, _MAX_LENGTH = 12, 200_000


def as_plain_values(value: Any, names: ObjectNames, key: str = "", depth: int = 0) -> Any:
    """A function or a class becomes its `module.name`."""
    if depth > _MAX_NESTING:
        raise InputError(f"the dict nests over {_MAX_NESTING} deep. Flatten it.")
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if value is None or isinstance(value, bool | int | float):
        return value
    if isinstance(value, str | os.PathLike):
        return str(os.fspath(value))
    if isinstance(value, Mapping):
        return {
            str(name): as_plain_values(inner, names, f"{key}.{name}".lstrip("."), depth + 1)
            for name, inner in value.items()
        }
    if isinstance(value, list | tuple | range):
        if len(value) > _MAX_LENGTH:
            raise InputError(f"{key} has over {_MAX_LENGTH:,} values, the limit. Give fewer.")
        return [as_plain_values(item, names, key, depth + 1) for item in value]
    if callable(value):
        try:
            return names.reference(value)
        except ValueError as error:
            raise InputError(f"{key}: {error}.") from None
    raise InputError(
        f"{key} cannot be a {type(value).__name__}. Give a number, text, a list of those, a "
        "function or a class. Give a class's fields as keys of their own."
    )
