"""Stocksweep: sweeps of genetic algorithms on supply networks.

The names listed here are public. Submodules are not.
"""

from sweep.api import Report, TuningResult, load, report, run, tune
from sweep.core.errors import InputError, StocksweepError
from sweep.core.version import __version__

__all__ = [
    "InputError",
    "Report",
    "StocksweepError",
    "TuningResult",
    "__version__",
    "load",
    "report",
    "run",
    "tune",
]
