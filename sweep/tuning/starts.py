"""Where a search begins: the user's settings, the default, the presets and the store."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path

import numpy as np
import yaml

from engine.core.spelling import suggest
from sweep.analysis.dataset import CellResults
from sweep.analysis.so_far import best_first
from sweep.campaigns.datasets import load_dataset
from sweep.config.campaign_file import read_campaign
from sweep.config.grid import Grid, Point
from sweep.config.groups import CONF, groups
from sweep.config.space import Dimension
from sweep.core.schedule import Schedule
from sweep.core.trial import Scalar, show
from sweep.store.campaign import Store
from sweep.store.rows import BULKY
from sweep.support.errors import InputError
from sweep.tuning.candidates import Candidates
from sweep.tuning.comparison import without_test

_MOST_STORED = 8
# A campaign file's list of settings comes as the keys tune.start.<its place>.<key>.
_LISTED = "tune.start."


def split_starts(grid: Grid) -> tuple[Grid, list[Point]]:
    """The grid without `tune.start`, and the settings that it gives."""
    keys = [key for key in grid.given_keys() if key.startswith(_LISTED)]
    listed: dict[str, Point] = {}
    for key in keys:
        given, *others = grid.values(key)
        place, _, name = key.removeprefix(_LISTED).partition(".")
        if others or not name:
            raise given.error(key, "tune.start is one file, or a list of settings such as [{x: 1}]")
        listed.setdefault(place, {})[name] = given
    starts = list(listed.values())
    tuned = {key for axis in grid.axes for key in axis[0]}
    for given in grid.values("tune.start"):
        if given.value is not None:
            path = Path(*given.folders[:1], Path(show(given.value)).expanduser())
            point = next(read_campaign(path)[0].points())
            # A winner's file also says what it ran on, and how it was judged.
            starts.append({key: each for key, each in point.items() if key in tuned} | {"": given})
    return grid.without([*keys, "tune.start"]), starts


def given_start(candidates: Candidates, start: Point) -> int:
    """A key that it lacks has its default, or else the middle of its range."""
    dimensions = {key: each for each in candidates.space.dimensions for key in each.axis[0]}
    default = default_setting(candidates)
    settings = dict(candidates.cell(default, 0).settings) if default is not None else {}
    file, own = start.get(""), dict[str, Scalar]()
    for name, given in start.items():
        matches = [key for key in dimensions if name in (key, key.partition(".")[2])]
        if not matches and not file:
            raise given.error(name, f"tune.start sets no such key. {suggest(name, dimensions)}")
        if matches and not _holds(dimensions[matches[0]], matches[0], given.value):
            raise given.error(name, "this start is outside the space. Change it, or the space")
        own |= dict.fromkeys(matches[:1], given.value)
    if file and not own:
        raise file.error("tune.start", "that file sets none of the keys that are tuned")
    candidates.refusal = None
    if (setting := candidates.find(settings | own)) is None:
        raise InputError(f"a setting of tune.start is not valid: {candidates.refusal}")
    return setting


def _holds(dimension: Dimension, key: str, value: Scalar) -> bool:
    """Null stands for a key that is inactive."""
    if not (interval := dimension.interval):
        return value is None or any(show(each[key].value) == show(value) for each in dimension.axis)
    if isinstance(value, str) or value is None:
        return value is None
    return interval.low <= value <= interval.high and not (interval.is_whole and value % 1)


def default_setting(candidates: Candidates) -> int | None:
    """What would run if the tuned keys were left out. None if that is no valid setting."""
    with suppress(InputError):
        cell = candidates.maker.make(candidates.instances[0], []).cell
        return candidates.add(candidates.locate(cell.settings), point={})
    return None


def choose_rival(
    candidates: Candidates, schedule: Schedule, preferred: Iterable[int | None]
) -> int:
    """The first that is preferred; or else the middle of the space, or any setting."""
    for setting in preferred:
        if setting is not None:
            return setting
    middle = np.full(len(candidates.sizes), 0.5)
    found = candidates.add(middle)
    found = candidates.find(schedule.trials[0].cell.settings) if found is None else found
    if found is None:
        raise InputError(f"no setting of this space is valid: {candidates.refusal}")
    return found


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


def best_stored(candidates: Candidates, store: Store, schedule: Schedule) -> list[list[float]]:
    """Their places in the space."""
    data = load_dataset(store, without=BULKY)
    data = without_test(data) if data.manifest.test else data
    tuned = {key for dimension in candidates.space.dimensions for key in dimension.axis[0]}
    instance_keys = [key for key in data.axes if not (key in tuned or schedule.roles.competes(key))]
    data = data.subset(cell for cell in data.cells if tuned & cell.settings.keys())

    def place_of(cell: CellResults) -> tuple[float, ...]:
        return tuple(candidates.locate(cell.settings).tolist())

    tallies = best_first(data, schedule.goal.settle(data.finished()), place_of, instance_keys)
    return [list(tally.setting) for tally in tallies[:_MOST_STORED]]
