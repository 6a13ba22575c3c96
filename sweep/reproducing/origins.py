"""Which stored trial found the levels of a file."""

import os
from pathlib import Path
from typing import NamedTuple

import numpy as np

from sweep.core.result import Result
from sweep.planning.report import is_product
from sweep.problems.inventory.scoring import is_score
from sweep.store.campaign import Store, campaign_names
from sweep.store.solutions import recorded_trial

# A solution's file has five significant digits, rounded up.
ROUNDING = 1.01e-4


class Origin(NamedTuple):
    store: Store
    row: Result

    def __str__(self) -> str:
        return f"trial {self.row.trial} of {self.store.name} (replicate {self.row.replicate})"


def origins_by_place(path: Path, levels: list[float]) -> list[Origin]:
    """Of a file in a campaign's folder. One that has been edited there keeps its trial."""
    path = path.resolve()
    is_nested = path.parent.parent.name == "solutions"
    folder = path.parents[2] if is_nested else path.parent
    if folder.name not in _names_beside(folder):
        return []
    store = Store(folder.parent, folder.name)
    if trial := path.parent.name if is_nested else recorded_trial(folder, path):
        return _searches(store, {trial})
    return _having(store, levels)


def origins_by_value(root: str, levels: list[float]) -> list[Origin]:
    """Of a copy: the trials of any campaign under `root` whose solution has these levels."""
    return [found for name in campaign_names(root) for found in _having(Store(root, name), levels)]


def is_rounded(levels: list[float], solution: list[float]) -> bool:
    return len(levels) == len(solution) and np.allclose(levels, solution, rtol=ROUNDING, atol=0)


def _names_beside(folder: Path) -> list[str]:
    is_marked = any(os.path.lexists(folder / name) for name in ("campaign.json", "results.parquet"))
    return campaign_names(folder.parent) if is_marked else []


def _having(store: Store, levels: list[float]) -> list[Origin]:
    """In any order, since a spreadsheet may have sorted the rows."""
    wanted, trials = sorted(levels), set()
    for table in store.snapshot(columns=("trial", "status", "started", "solution")).tables():
        pairs = zip(table["trial"].to_pylist(), table["solution"].to_pylist(), strict=True)
        trials |= {trial for trial, found in pairs if found and is_rounded(wanted, sorted(found))}
    return _searches(store, trials) if trials else []


def _searches(store: Store, trials: set[str]) -> list[Origin]:
    return [
        Origin(store, row)
        for row in store.snapshot().results(trials)
        if row.finished and not (is_score(row.settings) or is_product(row))
    ]
