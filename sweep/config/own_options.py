"""A user's own option stands for a packaged one, or a class of theirs, with some keys set."""

import re
from pathlib import Path

from sweep.config.campaign_file import read_campaign
from sweep.config.grid import GivenValue, Grid, axis
from sweep.config.groups import groups, option_file, packaged_option
from sweep.support.compatibility import is_same_target
from sweep.tables.text import decode


def with_own_options(grid: Grid, folders: tuple[str, ...]) -> list[Grid]:
    """A grid for each of the user's options. Keys that the grid sets itself take precedence."""
    for points in grid.axes:
        for group in points[0].keys() & groups().keys():
            files = [option_file(group, point[group], folders) for point in points]
            if not any(files):
                continue
            grids = []
            for point, file in zip(points, files, strict=True):
                chosen = grid | Grid(([point],))
                if file:
                    chosen = _read_option(group, file) | chosen.without([group])
                grids += with_own_options(chosen, folders)
            return grids
    return [grid]


def _read_option(group: str, path: Path) -> Grid:
    grid, *_ = read_campaign(path)
    is_global = re.search(r"#\s*@package\s+_global_", decode(path.read_bytes(), path).text)
    if is_global or group == "experiment":
        return grid
    prefixed = [
        [{f"{group}.{key}": given for key, given in point.items()} for point in points]
        for points in grid.without(["_target_"]).axes
    ]
    targets = [_option_for(group, given, path) for given in grid.values("_target_")]
    return Grid((*prefixed, *([axis({group: targets})] if targets else [])))


def _option_for(group: str, target: GivenValue, path: Path) -> GivenValue:
    """`_target_` may name the class of a packaged option."""
    for option in groups()[group]:
        keys = packaged_option(group, option)
        if keys.keys() == {"_target_"} and is_same_target(str(target.value), keys["_target_"]):
            return target._replace(value=option)
    if option_file(group, target) == path:
        raise target.error("_target_", "an option cannot stand for itself")
    return target._replace(folders=(*target.folders, str(path.parent.parent)))
