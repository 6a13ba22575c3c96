"""What the user asked for: an experiment, then a campaign file, then overrides."""

import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from engine.core.spelling import suggest
from sweep.config.campaign_file import read_campaign, read_dict
from sweep.config.grid import GivenValue, Grid, axis
from sweep.config.groups import CONF, groups
from sweep.config.instances import with_given_instances
from sweep.config.own_options import with_own_options
from sweep.config.program import with_program_path
from sweep.config.rule_text import is_rule, typed_rule
from sweep.config.values import is_listed, parse_rounded
from sweep.core.keys import with_addition_marked
from sweep.core.trial import show
from sweep.support.errors import InputError
from sweep.usercode.in_memory import ObjectNames

Argument = str | os.PathLike[str] | Mapping[str, Any]
_OVERRIDE = re.compile(r"\+{0,2}([\w.-]+|hydra/[\w/]+|app\.\+?[\w./@-]+)=(.*)", re.DOTALL)
_REMOVAL = re.compile(r"~([\w.-]+)(=.*)?", re.DOTALL)


def is_override(argument: str) -> bool:
    return bool(_OVERRIDE.fullmatch(argument) or _REMOVAL.fullmatch(argument))


def parse_overrides(arguments: Sequence[str]) -> Grid:
    """Of two overrides of one key, the later wins."""
    grid = Grid()
    for argument in arguments:
        if removal := _REMOVAL.fullmatch(argument):
            grid = _removed(grid, [removal[1]])
            continue
        found = _OVERRIDE.fullmatch(with_addition_marked(argument))
        if not found or not found[2]:
            raise InputError(
                f"'{argument}' is not an override. Write key=value or key=a,b without spaces, "
                "and name at most one campaign file, first."
            )
        if is_rule(found[1]):
            grid |= Grid((axis({found[1]: [typed_rule(*found.groups())]}),))
            continue
        try:
            values = parse_rounded(*found.groups())
        except ValueError as error:
            raise InputError(f"{argument[:200]}: {error}.") from None
        listed = is_listed(*found.groups())
        grid |= Grid((axis({found[1]: [GivenValue(value, is_listed=listed) for value in values]}),))
    return grid


def read_request(
    arguments: Sequence[Argument],
    defaults: Sequence[str] = (),
    quick: bool = False,
    folders: tuple[str, ...] = (),
) -> list[Grid]:
    """The grids of `[CAMPAIGN.yaml] [OVERRIDE...]`. A dict may stand in the place of either.

    All else takes precedence over `defaults`. The user's own options are also sought in `folders`.
    """
    grids, name, names = [Grid()], None, ObjectNames()
    removed = []
    for place, argument in enumerate(arguments):
        if isinstance(argument, Mapping):
            grids = [grid | over for grid in grids for over in read_dict(argument, names)]
            continue
        if not isinstance(argument, str | os.PathLike):
            raise InputError(
                f"an argument cannot be a {type(argument).__name__}. Give a campaign file, "
                "key=value words or a dict, such as {'function': my_function}."
            )
        word = os.fspath(argument)
        if removal := _REMOVAL.fullmatch(word):
            removed.append(removal[1])
            grids = [_removed(grid, [removal[1]]) for grid in grids]
        elif place or is_override(word):
            override = parse_overrides([word])
            grids = [grid | override for grid in grids]
        elif word.lower().endswith((".yaml", ".yml")) or Path(word).is_file():
            grids, name = read_campaign(word, quick), Path(word).stem
            folders = (str(Path(word).parent), *folders)
        else:
            raise InputError(f"'{word}' is neither a campaign file (.yaml) nor key=value.")
    grids = [each for grid in grids for each in with_own_options(grid, folders)]
    if experiment := _experiment(grids):
        packaged = read_campaign(CONF / "experiment" / f"{experiment}.yaml", quick)
        grids = [_removed(base, removed) | grid for base in packaged for grid in grids]
        name = name or experiment
    lowest = parse_overrides(defaults)
    if name:
        lowest |= Grid((axis({"name": [GivenValue(name)]}),))
    return [_completed(lowest | grid) for grid in grids]


def _completed(grid: Grid) -> Grid:
    """With its instances listed, and its program located."""
    grid = _joined(_joined(grid, "instance_keys"), "exit_codes")
    return with_program_path(with_given_instances(grid))


def _joined(grid: Grid, key: str) -> Grid:
    """A list of its values is one value, and no axis."""
    if len(given := grid.values(key)) < 2:
        return grid
    joined = given[0]._replace(value="+".join(show(each.value) for each in given), is_listed=False)
    return grid | Grid((axis({key: [joined]}),))


def _removed(grid: Grid, keys: Sequence[str]) -> Grid:
    """Hydra's `~key`: it, and every key under it, gets its default back."""
    starts = tuple(f"{key}." for key in keys)
    return grid.without(key for key in grid.given_keys() if f"{key}.".startswith(starts))


def _experiment(grids: list[Grid]) -> str | None:
    chosen = {given.value: given for grid in grids for given in grid.values("experiment")}
    if len(chosen) > 1:
        raise InputError("experiment cannot be an axis. Run one experiment at a time.")
    for value, origin, *_ in chosen.values():
        if value is not None and value not in (known := groups().get("experiment", [])):
            raise InputError(f"{origin}no experiment '{value}'. {suggest(str(value), known)}")
    return next((str(value) for value in chosen if value is not None), None)
