"""A campaign that has been asked for, as one campaign file that asks for it again."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from sweep.config.expressions import parse
from sweep.config.grid import Axis, GivenValue, Grid, axis
from sweep.config.instances import instance_key, with_given_instances
from sweep.config.labels import LABELS
from sweep.config.rule_checks import Domains
from sweep.config.rule_text import CONDITIONS, FORBIDDEN, is_rule, names_in, parts_of
from sweep.config.sections import SectionCache
from sweep.core.keys import OWN_TASKS, is_path
from sweep.core.schedule import Schedule
from sweep.core.trial import Cell
from sweep.support.secrets import redacted
from sweep.usercode import modules

Config = dict[str, Any]


def as_campaign(schedule: Schedule, with_defaults: bool = True) -> Config:
    """Its axes, intervals and rules as they were given, and the defaults that all cells share."""
    # A packaged experiment is in the grids already, and all shards are one campaign.
    grids: list[Grid] = [grid.without(["experiment", "shard"]) for grid in schedule.request]
    domains = Domains(grids, SectionCache()) if any(map(is_rule, schedule.given_keys)) else None
    grids = list(map(_with_instances_unlisted, grids))
    shared = [each for each in grids[0].axes if all(each in grid.axes for grid in grids)]
    config: Config = {}
    if folders := list(dict.fromkeys(_module_folders(grids))):
        config["module_path"] = folders
    config |= _shared_settings(schedule, grids) if with_defaults else {}
    config |= _written(shared, domains)
    if with_defaults and "replicates" not in schedule.given_keys:
        config["replicates"] = 1
    config |= {key: _value(key, value) for key, value in schedule.location if key != "shard"}
    if len(grids) > 1:
        own = ([each for each in grid.axes if each not in shared] for grid in grids)
        config["grids"] = [_written(axes, domains) for axes in own]
    return config


def inactive_keys(cells: Sequence[Cell], schedule: Schedule) -> Config:
    """What a file must say so that the keys that these cells lack stay inactive."""
    config: Config = {}
    for key in schedule.conditional_keys:
        is_own = key.partition(".")[0] in OWN_TASKS
        if is_own and all(key not in cell.settings for cell in cells):
            config |= {key: None, CONDITIONS + key: False}
    return config


def _shared_settings(schedule: Schedule, grids: Sequence[Grid]) -> Config:
    """Of the keys that were not given. One that a rule names stays free to be set."""
    first, *others = dict.fromkeys(trial.cell for trial in schedule.trials)
    named = {name for grid in grids for name in names_in(grid)}
    return {
        key: _value(key, value)
        for key, value in first.settings.items()
        if key not in ("numerics", *schedule.given_keys)
        and not (key.endswith(".digest") or (value is None and is_path(key)))
        and named.isdisjoint((key, key.partition(".")[2]))
        and all(cell.settings.get(key, ...) == value for cell in others)
    }


def _written(axes: Sequence[Axis], domains: Domains | None) -> Config:
    config: Config = {}
    for points in axes:
        columns = {key: [_value(key, point[key].value) for point in points] for key in points[0]}
        if len(columns) > 1 and len(points) > 1:
            config.setdefault("paired", []).append(columns)
            continue
        for key, values in columns.items():
            if domains and is_rule(key):
                texts = [_rule(part, domains) for part in parts_of(points[0][key])]
                config[key] = texts if key == FORBIDDEN else next(iter(texts), None)
            elif key.startswith(LABELS):
                config.setdefault("labels", {})[key.removeprefix(LABELS)] = values[0]
            else:
                config[key] = values if len(values) > 1 else values[0]
    return config


def _value(key: str, value: Any) -> Any:
    """A path is made absolute, because in a file it would count from wherever that is saved."""
    if type(value) is not str:
        return value
    if is_path(key) and "://" not in value:
        return str(Path(value).expanduser().absolute())
    return redacted(value) if key.startswith(("tracking.", "executor.")) else value


def _with_instances_unlisted(grid: Grid) -> Grid:
    """A set of instances stands for all of its members, unless only some of them were chosen."""
    key, sets = instance_key(grid.given_keys()), list(dict.fromkeys(grid.values("instances")))
    if not key or not sets:
        return grid
    whole = grid.without([key]) | Grid((axis({"instances": sets}),))
    is_whole = with_given_instances(whole).values(key) == grid.values(key)
    return whole if is_whole else whole | Grid((axis({key: grid.values(key)}),))


def _rule(part: GivenValue, domains: Domains) -> str:
    """An override may have taken away a value that it names. One file would be refused for that."""
    text = str(part.value)
    try:
        domains.check(parse(text), file=None)
    except ValueError:
        return f"unchecked({text})"
    return text


def _module_folders(grids: Sequence[Grid]) -> Iterator[str]:
    for grid in grids:
        for key in grid.given_keys():
            for given in () if is_path(key) else grid.values(key):
                words = given.value.split("+") if isinstance(given.value, str) else ()
                if key in OWN_TASKS or any(map(modules.is_reference, words)):
                    yield from (str(Path(folder).resolve()) for folder in given.folders)
