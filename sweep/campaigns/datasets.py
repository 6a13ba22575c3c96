"""A campaign's results as a dataset."""

from collections.abc import Collection

from sweep.analysis.dataset import Dataset
from sweep.core.manifest import Manifest
from sweep.store.campaign import Store


def load_dataset(
    store: Store, planned: Manifest | None = None, without: Collection[str] = ()
) -> Dataset:
    """Every stored trial, or only the planned ones. `without` names columns to leave unread."""
    results = store.snapshot().results(planned.trials() if planned else None, without)
    return Dataset(store.name, planned or store.manifest(), results)
