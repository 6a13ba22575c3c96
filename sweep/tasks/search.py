"""A paused search as bytes, and back. Those of earlier releases name classes that have moved."""

import io
import pickle
from typing import Any

import cloudpickle

from engine.core.search import Search
from sweep.support.compatibility import class_today


class _Unpickler(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> Any:
        return super().find_class(*class_today(module, name))


def save_search(search: Search) -> bytes:
    # Its class may be from a notebook, which plain pickle could not name.
    return bytes(cloudpickle.dumps(search))


def load_search(state: bytes) -> Search:
    search: Search = _Unpickler(io.BytesIO(state)).load()
    return search
