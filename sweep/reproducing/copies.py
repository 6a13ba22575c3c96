"""Readers take a trial's row from one file, but several may hold it, and each may be edited."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import pyarrow as pa

from sweep.core.result import Result
from sweep.core.trial import show
from sweep.reproducing.comparing import differing
from sweep.store import rows
from sweep.store.campaign import Store
from sweep.store.journal import entries_in
from sweep.store.segments import DamagedSegmentError, Segment, VanishedSegmentError
from sweep.support.verification import Difference, Verification


def check_copies(store: Store, sample: Mapping[str, Result], found: Verification) -> None:
    entries = entries_in(store.journal_path)
    journal = [store.journal_path / entry.name for entry in entries if not entry.forgets]
    for path in filter(Path.exists, [store.results_path, *journal]):
        try:
            for table in Segment(path, hold_open=True).tables():
                wanted = [trial in sample for trial in table["trial"].to_pylist()]
                chosen = table.filter(pa.array(wanted, pa.bool_()))
                found.differences += _differences(chosen, sample, path.name)
        except DamagedSegmentError:
            found.unverified[path.name] = "is damaged, or another program has written it."
        except VanishedSegmentError:
            continue


def _differences(table: pa.Table, sample: Mapping[str, Result], file: str) -> Iterator[Difference]:
    for row, copy in zip(table.to_pylist(), rows.to_results(table), strict=True):
        read = sample[copy.trial]
        # An earlier try of the trial is no copy.
        if copy.started != read.started:
            continue
        pairs = differing(copy, read, is_same_release=True)
        for key, value in read.settings.items():
            if not _is_shown_as(value, row.get(key)):
                pairs[key] = show(row.get(key)), show(value)
        for column, pair in pairs.items():
            yield Difference(copy.trial, copy.name, f"{column} in {file}", *pair)


def _is_shown_as(setting: Any, cell: Any) -> bool:
    """A setting's own column may have been widened to fractions, or to text."""
    if isinstance(setting, int | float) and cell is not None:
        with suppress(ValueError):
            return repr(float(cell)) == repr(float(setting))
    return str(cell).lower() == str(setting).lower()
