"""Where a user's own options are: `algorithm=mine` is algorithm/mine.yaml."""

from pathlib import Path

from sweep.config.grid import GivenValue
from sweep.config.groups import groups
from sweep.core.trial import show


def yaml_file(folder: str | Path, name: str) -> Path | None:
    paths = (Path(folder, name + suffix) for suffix in (".yaml", ".yml", ""))
    return next((p for p in paths if p.suffix in (".yaml", ".yml") and _is_file(p)), None)


def option_file(group: str, given: GivenValue, folders: tuple[str, ...] = ()) -> Path | None:
    """None for a packaged option, which a user's file never replaces."""
    name = show(given.value)
    if name in groups().get(group, ()):
        return None
    found = (yaml_file(Path(each, group), name) for each in (*given.folders, *folders, ".", "conf"))
    return next(filter(None, found), None)


def is_option(group: str, given: GivenValue) -> bool:
    return show(given.value) in groups().get(group, ()) or option_file(group, given) is not None


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:  # Such as a name that is too long.
        return False
