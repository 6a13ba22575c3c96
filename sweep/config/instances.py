"""`instances=`: a folder, a pattern or a list in a text file becomes an axis of `instance`.

An instance is named by its path from that place, so moving the whole set changes no id.
"""

import glob
import os
import re
from functools import lru_cache
from itertools import takewhile
from pathlib import Path
from typing import ClassVar

from engine.core.settings import Settings
from engine.core.spelling import suggest
from sweep.config.grid import GivenValue, Grid, Point
from sweep.config.values import MAX_CELLS
from sweep.core.keys import OWN_TASKS
from sweep.core.trial import show
from sweep.support.errors import InputError
from sweep.tables.text import decode, read_bytes
from sweep.usercode.parcels import files_under

_LIST_SUFFIXES = ("", ".txt", ".lst", ".list", ".csv")
_LIST_BYTES = 16 * 2**20
_LIKE_A_FILE = re.compile(r".*[\s/\\].*|.*\.[A-Za-z]\w*")


class InstanceSet(Settings):
    """What a task of the user's own has in place of a problem."""

    prefix: ClassVar[str] = ""

    instances: str | None = None


def instance_key(keys: list[str] | Point) -> str | None:
    return next((f"{kind}.instance" for kind in OWN_TASKS if kind in keys), None)


def with_instances(grid: Grid, given: GivenValue) -> Grid:
    """The grid on these instances, in place of any that it has."""
    return grid | Grid((list(_points(grid, given).values()),))


def with_given_instances(grid: Grid) -> Grid:
    """On those of its key `instances`. Values of the parameter `instance` choose among them."""
    sets = [given for given in grid.values("instances") if given.value is not None]
    if not sets:
        return grid.without(["instances"])
    found = [_points(grid, given) for given in dict.fromkeys(sets)]
    key = str(instance_key(grid.given_keys()))
    for given in grid.values(key):
        if not any(show(given.value) in points for points in found):
            hint = suggest(show(given.value), list(found[0]))
            raise given.error(key, f"it is none of instances={sets[0].value}. {hint}")
    chosen = dict.fromkeys(show(given.value) for given in grid.values(key))
    axis = [points[name] for points in found for name in chosen or points if name in points]
    return grid | Grid((axis,))


def instance_file(point: Point) -> Path | None:
    """None where the instance is a mere name."""
    given = point.get(str(instance_key(point))) if "instances" in point else None
    return Path(given.folders[0], show(given.value)) if given and given.folders else None


def _points(grid: Grid, given: GivenValue) -> dict[str, Point]:
    """By the name of each instance."""
    return _read_once(instance_key(grid.given_keys()), given, id(given))


@lru_cache(maxsize=8)
def _read_once(key: str | None, given: GivenValue, identity: int) -> dict[str, Point]:
    """Each request reads the set anew. A winner's file names it in a grid for each instance."""
    try:
        if not key:
            raise ValueError("only a function, a program or an app takes instances. Name one")
        found = _instances(Path(show(given.value)).expanduser())
        if not found:
            raise ValueError("it holds no instance. Name a folder, a pattern or a list of them")
        if len(found) > MAX_CELLS:
            raise ValueError(f"it has over {MAX_CELLS:,} instances, the limit. Use fewer")
    except (ValueError, OSError, RuntimeError) as error:
        raise given.error("instances", str(error)) from None
    source = given._replace(is_listed=False, is_quoted=False)
    return {show(each.value): {"instances": source, key: each} for each in found}


def _instances(path: Path) -> list[GivenValue]:
    if path.is_dir():
        return _within(path, files_under(path))
    if path.is_file():
        is_list = path.suffix.lower() in _LIST_SUFFIXES
        return _listed(path) if is_list else _within(path.parent, [path])
    fixed = list(takewhile(lambda part: glob.escape(part) == part, path.parts))
    if len(fixed) == len(path.parts):
        raise ValueError("there is no such folder or file. Check the path")
    return _within(Path(*fixed), list(map(Path, glob.glob(str(path), recursive=True))))  # noqa: PTH207


def _within(folder: Path, paths: list[Path]) -> list[GivenValue]:
    """A folder is an instance only if nothing in it is."""
    parents = {parent for path in paths for parent in path.parents}
    names = sorted((str(p.relative_to(folder)) for p in paths if p not in parents), key=_natural)
    return [GivenValue(name, folders=(str(folder.absolute()),)) for name in names]


def _natural(name: str) -> list[str]:
    return [part.zfill(30) if part.isdecimal() else part for part in re.split(r"(\d+)", name)]


def _listed(path: Path) -> list[GivenValue]:
    """All of its lines name files, or none does."""
    lines = decode(read_bytes(path, _LIST_BYTES), path).text.splitlines()
    folders = [path.absolute().parent, Path.cwd(), path.resolve().parent.parent]
    found: dict[str, GivenValue] = {}
    for number, line in enumerate(map(str.strip, lines), 1):
        if line and not line.startswith("#") and len(found) <= MAX_CELLS:
            given = _line(line, folders)._replace(origin=f"{path}, line {number}: ")
            found.setdefault(show(given.value), given)
    has_files = any(given.folders for given in found.values())
    for name, given in found.items():
        if not given.folders and (has_files or _LIKE_A_FILE.fullmatch(name)):
            raise InputError(
                f"{given.origin}there is no file '{name:.200}'. Write one instance on each line, "
                f"by its path from {path.parent}/. If {path.name} is itself an instance, "
                "name its folder or a pattern."
            )
    return list(found.values())


def _line(line: str, folders: list[Path]) -> GivenValue:
    plain = re.sub(r"""^(["'])(.*)\1$""", r"\2", re.sub(r"\s+#.*|[,;]+$", "", line))
    for name in filter(None, (line, plain, plain.replace("\\", "/"))):
        name = os.path.normpath(os.path.expanduser(name))  # noqa: PTH111
        for folder in folders:
            # Unlike Path.exists, this takes a name that is too long for one that is absent.
            if os.path.exists(folder / name):  # noqa: PTH110
                return GivenValue(name, folders=(str(folder),))
    return GivenValue(int(plain) if re.fullmatch(r"0|[1-9][0-9]{0,17}", plain) else plain)
