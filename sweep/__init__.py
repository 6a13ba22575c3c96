"""Stocksweep: sweeps of genetic algorithms on supply networks.

The names listed here are public. Submodules are not.
"""

from sweep.api import (
    MergeResult,
    PlanResult,
    Report,
    TuningResult,
    load,
    merge,
    plan,
    report,
    run,
    simulate,
    tune,
    verify,
)
from sweep.support.errors import InputError, StocksweepError
from sweep.support.verification import Verification
from sweep.support.version import __version__
from sweep.tasks.current import CurrentTrial, current_trial

__all__ = [
    "CurrentTrial",
    "InputError",
    "MergeResult",
    "PlanResult",
    "Report",
    "StocksweepError",
    "TuningResult",
    "Verification",
    "__version__",
    "current_trial",
    "load",
    "merge",
    "plan",
    "report",
    "run",
    "simulate",
    "tune",
    "verify",
]
