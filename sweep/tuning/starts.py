"""Where the tuning of a space begins: the default, the presets, and the best stored settings."""

import json
from collections.abc import Iterator, Mapping
from contextlib import suppress

import numpy as np
import yaml

from sweep.analysis.dataset import CellResults
from sweep.analysis.so_far import best_first
from sweep.campaigns.datasets import load_dataset
from sweep.config.groups import CONF, groups
from sweep.core.schedule import Schedule
from sweep.core.trial import Scalar
from sweep.store.campaign import Store
from sweep.store.rows import BULKY
from sweep.support.errors import InputError
from sweep.support.files import atomically, reading
from sweep.tuning import STARTS_FILE
from sweep.tuning.candidates import Candidates

_MOST_STORED = 8


def default_setting(candidates: Candidates) -> int | None:
    """What would run if the tuned keys were left out. None if that is no valid setting."""
    with suppress(InputError):
        cell = candidates.maker.make(candidates.instances[0], []).cell
        return candidates.add(candidates.locate(cell.settings), point={})
    return None


def packaged_starts(candidates: Candidates, default: int | None) -> Iterator[int]:
    """The default and the presets of its algorithm, each moved into the space."""
    if default is None:
        return
    settings = candidates.settings[default].cells[0].settings
    kind = candidates.maker.sections.of(candidates.instances[0])["algorithm"].settings
    variants: list[Mapping[str, Scalar]] = [{}]
    if settings.get("algorithm") in groups()["algorithm"]:
        variants += [each for each in presets() if each.keys() <= kind.model_fields.keys()]
    for variant in variants:
        defaults = {name: info.default for name, info in kind.model_fields.items()}
        values = {f"algorithm.{name}": value for name, value in (defaults | dict(variant)).items()}
        place = candidates.locate(settings | values if variant else values | settings)
        if (setting := candidates.add(place)) is not None:
            yield setting


def presets() -> Iterator[Mapping[str, Scalar]]:
    for path in sorted((CONF / "algorithm").glob("*.yaml")):
        values = yaml.safe_load(path.read_text(encoding="utf-8"))
        del values["_target_"]
        if values:
            yield values


def stored_starts(
    candidates: Candidates, store: Store, schedule: Schedule, tuning_id: str
) -> Iterator[int]:
    """They are chosen once and written down, so that a tuning that resumes begins as it did."""
    path, chosen = store.folder / STARTS_FILE, {}
    with reading(path), suppress(FileNotFoundError, ValueError):
        chosen = json.loads(path.read_bytes())
    if tuning_id not in chosen:
        chosen[tuning_id] = _best_stored(candidates, store, schedule)
        with atomically(path) as file:
            file.write(json.dumps(chosen).encode())
    settings = (candidates.add(np.array(shares)) for shares in chosen[tuning_id])
    return (setting for setting in settings if setting is not None)


def _best_stored(candidates: Candidates, store: Store, schedule: Schedule) -> list[list[float]]:
    data = load_dataset(store, without=BULKY)
    tuned = {key for dimension in candidates.space.dimensions for key in dimension.axis[0]}
    instance_keys = [key for key in data.axes if not (key in tuned or schedule.roles.competes(key))]
    data = data.subset(cell for cell in data.cells if tuned & cell.settings.keys())

    def place_of(cell: CellResults) -> tuple[float, ...]:
        return tuple(candidates.locate(cell.settings).tolist())

    tallies = best_first(data, schedule.goal.settle(data.finished()), place_of, instance_keys)
    return [list(tally.setting) for tally in tallies[:_MOST_STORED]]
