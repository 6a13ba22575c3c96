"""What the user asked for: an experiment, then a campaign file, then overrides."""

import re
from collections.abc import Sequence
from pathlib import Path

from engine.core.spelling import suggest
from sweep.config.campaign_file import read_campaign
from sweep.config.grid import GivenValue, Grid, axis
from sweep.config.groups import CONF, groups
from sweep.config.values import MAX_CELLS, parse_values
from sweep.core.errors import InputError

_OVERRIDE = re.compile(r"\+{0,2}([\w.-]+)=(.*)", re.DOTALL)


def is_override(argument: str) -> bool:
    return bool(_OVERRIDE.fullmatch(argument))


def parse_overrides(arguments: Sequence[str]) -> Grid:
    """Of two overrides of one key, the later wins."""
    grid = Grid()
    for argument in arguments:
        found = _OVERRIDE.fullmatch(argument)
        if not found or not found[2]:
            raise InputError(
                f"'{argument}' is not an override. Write key=value or key=a,b without spaces, "
                "and name at most one campaign file, first."
            )
        try:
            values = parse_values(*found.groups())
        except ValueError as error:
            raise InputError(f"{argument[:200]}: {error}.") from None
        grid |= Grid((axis({found[1]: [GivenValue(value) for value in values]}),))
    return grid


def read_request(
    arguments: Sequence[str], defaults: Sequence[str] = (), quick: bool = False
) -> list[Grid]:
    """The grids of `[CAMPAIGN.yaml] [OVERRIDE...]`. All else takes precedence over `defaults`."""
    grids, name = [Grid()], None
    if arguments and not is_override(arguments[0]):
        path, *arguments = arguments
        if not path.lower().endswith((".yaml", ".yml")) and not Path(path).is_file():
            raise InputError(f"'{path}' is neither a campaign file (.yaml) nor key=value.")
        grids, name = read_campaign(path, quick), Path(path).stem
    overrides = parse_overrides(arguments)
    grids = [grid | overrides for grid in grids]
    if experiment := _experiment(grids):
        packaged = read_campaign(CONF / "experiment" / f"{experiment}.yaml", quick)
        grids = [base | grid for base in packaged for grid in grids]
        name = name or experiment
    lowest = parse_overrides(defaults)
    if name:
        lowest |= Grid((axis({"name": [GivenValue(name)]}),))
    if (size := sum(grid.size() for grid in grids)) > MAX_CELLS:
        raise InputError(
            f"the grid has {size:,} cells, over the limit of {MAX_CELLS:,}. "
            "Shorten an axis, or split the campaign."
        )
    return [lowest | grid for grid in grids]


def _experiment(grids: list[Grid]) -> str | None:
    chosen = {given.value: given for grid in grids for given in grid.values("experiment")}
    if len(chosen) > 1:
        raise InputError("experiment cannot be an axis. Run one experiment at a time.")
    for value, origin, _ in chosen.values():
        if value is not None and value not in (known := groups().get("experiment", [])):
            raise InputError(f"{origin}no experiment '{value}'. {suggest(str(value), known)}")
    return next((str(value) for value in chosen if value is not None), None)
