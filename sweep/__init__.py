"""Stocksweep: sweeps of genetic algorithms on supply networks.

The names listed here are public. Submodules are not.
"""

from sweep.api import PlanResult, Report, TuningResult, load, plan, report, run, tune
from sweep.support.errors import InputError, StocksweepError
from sweep.support.version import __version__

__all__ = [
    "InputError",
    "PlanResult",
    "Report",
    "StocksweepError",
    "TuningResult",
    "__version__",
    "load",
    "plan",
    "report",
    "run",
    "tune",
]
