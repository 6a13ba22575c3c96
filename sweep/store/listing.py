"""Which trials a campaign has, and in what state, without their results."""

import json
from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

import pyarrow as pa

from sweep.analysis.superseded import superseded_cells
from sweep.core.manifest import Manifest
from sweep.core.trial import Scalar, trial_id
from sweep.store.campaign import Store
from sweep.store.rows import with_plain_names
from sweep.support.compatibility import with_added_keys

_COLUMNS = ("trial", "status", "replicate", "run", "cell", "label", "settings", "started")


class ListedTrial(NamedTuple):
    trial: str
    # That of its row, or "missing" for a scheduled trial that has none.
    status: str
    replicate: int
    run: int
    cell: str
    label: str


@dataclass(frozen=True)
class Listing:
    """The stored trials of a campaign, and then the missing ones."""

    trials: list[ListedTrial]
    # By cell, for the cells that have a stored trial.
    settings: dict[str, dict[str, Scalar]]
    superseded_cells: set[str]
    # Milliseconds since 1970.
    last_started: int | None

    def counts(self) -> dict[str, int]:
        """A superseded trial counts as neither finished nor failed."""
        states = Counter(map(self.state, self.trials))
        return {state: states[state] for state in ("finished", "failed", "missing", "superseded")}

    def state(self, trial: ListedTrial) -> str:
        return "superseded" if trial.cell in self.superseded_cells else trial.status

    def for_users(self, table: pa.Table) -> pa.Table:
        """These rows of the campaign as users get them, with the column `superseded`."""
        table = with_plain_names(table)
        if "superseded" in table.column_names:  # A user's problem has a metric of that name.
            return table
        marks = [cell in self.superseded_cells for cell in table["cell"].to_pylist()]
        return table.append_column("superseded", pa.array(marks, pa.bool_()))


def read_listing(store: Store) -> Listing:
    manifest = store.manifest()
    trials: dict[str, ListedTrial] = {}
    settings: dict[str, dict[str, Scalar]] = {}
    started: dict[str, int] = {}
    for table in store.snapshot(columns=_COLUMNS).tables():
        listed = zip(*(table[name].to_pylist() for name in ListedTrial._fields), strict=True)
        texts, times = table["settings"].to_pylist(), table["started"].cast(pa.int64()).to_pylist()
        for trial, text, time in zip(map(ListedTrial._make, listed), texts, times, strict=True):
            trials[trial.trial] = trial
            if trial.cell not in settings:
                settings[trial.cell] = with_added_keys(json.loads(text))
            started[trial.cell] = max(time, started.get(trial.cell, 0))
    missing = [trial for trial in _scheduled(manifest) if trial.trial not in trials]
    cells = {cell: (settings[cell], started[cell]) for cell in settings}
    return Listing(
        trials=[*trials.values(), *missing],
        settings=settings,
        superseded_cells=superseded_cells(cells, manifest),
        last_started=max(started.values(), default=None),
    )


def _scheduled(manifest: Manifest) -> list[ListedTrial]:
    return [
        ListedTrial(trial_id(cell.id, *place), "missing", *place, cell.id, cell.label)
        for cell in manifest.cells
        for place in cell.places()
    ]
