"""Choosing a campaign's trials by `key=value` words."""

import math
import os
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

from engine.core.spelling import suggest
from sweep.config.values import parse_values
from sweep.core.keys import is_path
from sweep.core.trial import Scalar, show
from sweep.store.listing import ListedTrial, Listing
from sweep.support.errors import InputError
from sweep.support.wording import listing as first_few

if TYPE_CHECKING:
    from sweep.analysis.dataset import Dataset

_OWN_KEYS = (*ListedTrial._fields, "superseded")


def select(listing: Listing, filters: Mapping[str, str]) -> list[ListedTrial]:
    """The trials that have one of the given values for every key."""
    known = {*_OWN_KEYS, *(key for settings in listing.settings.values() for key in settings)}
    for key in filters:
        if key not in known:
            raise InputError(f"no trial has the key '{key}'. {suggest(key, sorted(known))}")
    chosen = listing.trials
    for key, text in filters.items():
        wanted = wanted_values(key, text)
        values = {trial: _value(listing, trial, key) for trial in chosen}
        present = dict.fromkeys(value for found in values.values() for value in found)
        matching = {value for value in present if any(same_value(key, value, w) for w in wanted)}
        if not matching:
            among = "no trial" if chosen is listing.trials else "no trial that fits the other keys"
            choices = first_few([show(value) for value in present]) or "none"
            raise InputError(f"{among} has {key}={text}. The values there are: {choices}.")
        chosen = [trial for trial in chosen if matching.intersection(values[trial])]
    return chosen


def part_of(data: "Dataset", filters: Mapping[str, str]) -> "Dataset":
    """The trials that `select` chooses, as a dataset with axes of its own."""
    from sweep.analysis.dataset import Dataset  # SciPy is slow to import.

    stored = [each for cell in data.cells for each in cell.trials()]
    trials = [ListedTrial(*(getattr(each, key) for key in ListedTrial._fields)) for each in stored]
    listing = Listing(trials, {cell.id: cell.settings for cell in data.cells}, set(), None)
    chosen = {each.trial for each in select(listing, filters)}
    results = [each for each in stored if each.trial in chosen]
    cells = {each.cell for each in results}
    manifest = replace(data.manifest, cells=[c for c in data.manifest.cells if c.id in cells])
    # What is left out is not missing.
    return Dataset(data.name, manifest.without({each.trial for each in stored} - chosen), results)


def same_value(key: str, stored: Scalar, wanted: Scalar) -> bool:
    if is_path(key):
        return os.path.normpath(show(stored)) == os.path.normpath(show(wanted))
    if isinstance(stored, float) and isinstance(wanted, float):
        # Release 0.1.0 stored the steps of a range as 0.30000000000000004 and the like.
        return math.isclose(stored, wanted, rel_tol=1e-14)
    return show(stored) == show(wanted)


def wanted_values(key: str, text: str) -> list[Scalar]:
    if key == "label":
        return [text]
    # An id may look like a number.
    if key in ("trial", "cell") or key.endswith(".digest"):
        return list(text.split(","))
    try:
        return parse_values(key, text)
    except ValueError as error:
        raise InputError(f"{key}={text[:200]}: {error}.") from None


def _value(listing: Listing, trial: ListedTrial, key: str) -> list[Scalar]:
    """The trial's value, or nothing where the key does not apply to it."""
    if key == "superseded":
        return [trial.cell in listing.superseded_cells]
    if key in ListedTrial._fields:
        return [getattr(trial, key)]
    settings = listing.settings.get(trial.cell, {})
    return [settings[key]] if key in settings else []
