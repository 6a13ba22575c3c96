"""A paused search as bytes, and back. Those of earlier releases name classes that have moved."""

import io
import pickle
from typing import Any

import cloudpickle

from engine.core.search import Search

# From the modules and classes of release 0.1.0 to today's.
_MODULES = {
    "engine.problem": "engine.core.problem",
    "engine.search": "engine.core.search",
    "engine.streams": "engine.core.streams",
    "engine.algorithms.archipelago": "engine.algorithms.ga.island_model",
    "engine.algorithms.evolutionary": "engine.algorithms.ga.population",
    "engine.placement.ga": "engine.problems.placement.ga",
}
_CLASSES = {
    ("engine.algorithms.cmaes", "StrategySearch"): "CMASearch",
    ("engine.algorithms.gradient", "Climb"): "AdamSearch",
}


class _Unpickler(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> Any:
        return super().find_class(_MODULES.get(module, module), _CLASSES.get((module, name), name))


def save_search(search: Search) -> bytes:
    # Its class may be from a notebook, which plain pickle could not name.
    return bytes(cloudpickle.dumps(search))


def load_search(state: bytes) -> Search:
    search: Search = _Unpickler(io.BytesIO(state)).load()
    return search
