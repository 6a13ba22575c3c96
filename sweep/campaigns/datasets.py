"""A campaign's results as a dataset."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from sweep.analysis.dataset import Dataset
from sweep.campaigns.filters import part_of
from sweep.core.manifest import Manifest
from sweep.core.result import Result
from sweep.store.campaign import Store

# A report shows the tables of only a few cells' first replicates.
_FIRST_TRIALS_WITH_TABLES, _FIRST_CELLS_WITH_TABLES = 200, 100


def load_dataset(
    store: Store, scheduled: Manifest | None = None, without: Collection[str] = ()
) -> Dataset:
    """Every stored trial, or only the scheduled ones. `without` names columns to leave unread."""
    results = store.snapshot().results(scheduled.trials() if scheduled else None, without)
    return Dataset(store.name, scheduled or store.manifest(), results)


def report_dataset(
    name: str, manifest: Manifest, results: Iterable[Result], filters: Mapping[str, str] = {}
) -> Dataset:
    """With only what a report needs of each trial, which is a tenth of its size."""
    # The studies read every trial's tables, and filters may choose any trial.
    keep_tables = bool(manifest.experiment or filters)
    data = Dataset(name, manifest, _lightened(results, keep_tables))
    return part_of(data, filters) if filters else data


def _lightened(results: Iterable[Result], keep_tables: bool) -> Iterator[Result]:
    first_replicates = 0
    for count, result in enumerate(results):
        curve: Any = np.array(result.curve)
        result.curve, result.solution = curve, []
        is_shown = count < _FIRST_TRIALS_WITH_TABLES
        if result.replicate == result.run == 0:
            first_replicates += 1
            is_shown |= first_replicates <= _FIRST_CELLS_WITH_TABLES
        if not (keep_tables or is_shown):
            result.tables = {}
        yield result
