"""Functions and classes that a program hands over as objects.

One that has no module of its own is frozen, with all that it refers to, into a made-up module.
From then on it is loaded, hashed and sent to workers like any user's code.
"""

import re
from contextlib import suppress
from typing import Any

import cloudpickle

from sweep.support.files import digest
from sweep.usercode import modules
from sweep.usercode.fingerprint import Fingerprint, is_importable


class ObjectNames:
    """Gives the objects of one request their `module.name`. Raises ValueError."""

    def __init__(self) -> None:
        self._named: dict[str, Any] = {}

    def reference(self, value: Any) -> str:
        if is_importable(value) and modules.is_on_disk(value.__module__):
            return f"{value.__module__}.{value.__qualname__}"
        stem = re.sub(r"\W", "", getattr(value, "__name__", type(value).__name__))
        name, number = stem, 1
        while self._named.setdefault(name, value) is not value:
            number += 1
            name = f"{stem}_{number}"
        try:
            frozen, fingerprint = cloudpickle.dumps(value), Fingerprint(value)
        except Exception as error:
            raise ValueError(
                f"{stem} cannot be sent to a worker ({error}). Open files and connections inside "
                "it, and not before it"
            ) from None
        shipped = {}
        for module in sorted(fingerprint.modules):
            with suppress(ValueError):
                shipped[module] = modules.ship(module)
        version = digest("".join([fingerprint.digest, *shipped.values()]))
        return modules.hold(name, modules.Frozen(frozen, version, tuple(shipped)))
