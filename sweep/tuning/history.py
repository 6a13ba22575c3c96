"""What a tuning takes over from its campaign. It is written down, so that it resumes alike."""

import json
from collections.abc import Iterable
from contextlib import suppress
from typing import Any, NamedTuple

from sweep.core.manifest import STARTS_FILE
from sweep.store.campaign import Store
from sweep.support.files import atomically, reading


class Inheritance(NamedTuple):
    # Stored trials: those that smaller budgets have paid for, and those that other commands ran.
    spent: list[str]
    free: list[str]
    # The places in the space of the best stored settings.
    starts: list[list[float]]


class PastBudgets:
    """Of all tunings of one space for one goal, whatever their budgets."""

    def __init__(self, store: Store, space_id: str) -> None:
        self._path = store.folder / STARTS_FILE
        self._all: dict[str, Any] = {}
        with reading(self._path), suppress(FileNotFoundError, ValueError):
            self._all = json.loads(self._path.read_bytes())
        # Release 0.2.0 kept only lists of starts here.
        self.is_first = not any(isinstance(each, dict) for each in self._all.values())
        self._own = self._all.setdefault(space_id, {"spent": [], "tunings": {}})

    @property
    def spent(self) -> set[str]:
        return set(self._own["spent"])

    def spend(self, trials: Iterable[str]) -> None:
        self._own["spent"] = sorted(self.spent.union(trials))
        self._write()

    def inheritance(self, tuning_id: str) -> Inheritance | None:
        found = self._own["tunings"].get(tuning_id)
        return Inheritance(*found) if found else None

    def begin(self, tuning_id: str, inheritance: Inheritance) -> None:
        self._own["tunings"][tuning_id] = inheritance
        self._write()

    def _write(self) -> None:
        with atomically(self._path) as file:
            file.write(json.dumps(self._all).encode())
