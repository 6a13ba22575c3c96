"""Problems and algorithms: arrays in, results out.

The names listed here are public, for users' own problems, algorithms, networks and demand.
Submodules are not.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from engine.core.problem import Outcome, Problem, ProblemSettings
from engine.core.search import Algorithm, Search
from engine.core.streams import Streams

if TYPE_CHECKING:
    from engine.problems.inventory.demand_settings import DemandSettings
    from engine.problems.inventory.network_settings import NetworkSettings

__all__ = [
    "Algorithm",
    "DemandSettings",
    "NetworkSettings",
    "Outcome",
    "Problem",
    "ProblemSettings",
    "Search",
    "Streams",
]

# Part of every trial's id. Raise it when a change alters any result, or any default setting.
NUMERICS_VERSION = 1

# They are loaded on first use, so that only those who need the inventory problem wait for it.
_LAZY = {"DemandSettings": "demand_settings", "NetworkSettings": "network_settings"}


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module 'engine' has no attribute '{name}'")
    return getattr(import_module(f"engine.problems.inventory.{_LAZY[name]}"), name)
