"""Stocksweep: sweeps of genetic algorithms on supply networks.

The names listed here are public. Submodules are not.
"""

from sweep.api import load, run
from sweep.core.errors import InputError, StocksweepError
from sweep.core.version import __version__

__all__ = ["InputError", "StocksweepError", "__version__", "load", "run"]
