"""Problems and algorithms: arrays in, results out.

The names listed here are public, for users' own problems and algorithms. Submodules are not.
"""

from engine.core.problem import Outcome, Problem, ProblemSettings
from engine.core.search import Algorithm, Search
from engine.core.streams import Streams

__all__ = ["Algorithm", "Outcome", "Problem", "ProblemSettings", "Search", "Streams"]

# Part of every trial's id. Raise it when a change alters any result, or any default setting.
NUMERICS_VERSION = 1
