"""This user's own folders, and the places that their runs have written to and may use again."""

import os
from contextlib import suppress
from pathlib import Path

from sweep.support.errors import InputError
from sweep.support.files import digest, is_inside


def lasting_cache() -> Path:
    """For what a later command must find again, and so may not go to a temporary folder."""
    return _own_folder("XDG_CACHE_HOME", "~/.cache")


def note(place: str) -> None:
    with suppress(OSError, RuntimeError):
        _mark(place).parent.mkdir(parents=True, exist_ok=True)
        _mark(place).touch()


def is_noted(place: str) -> bool:
    with suppress(OSError, RuntimeError):
        return _mark(place).exists()
    return False


def note_link(path: Path) -> None:
    """A user may have moved a part of the results to another disk."""
    if path.is_symlink():
        note(_link(path))


def refuse_link_out(path: Path, folder: Path) -> None:
    if path.is_symlink() and not is_inside(path, folder) and not is_noted(_link(path)):
        raise InputError(
            f"{path} is a link that leads out of {folder}, and this command changes nothing "
            "outside. If the link is yours, run the campaign again. Otherwise remove it, or put "
            "a copy in its place."
        )


def _link(path: Path) -> str:
    return repr((os.path.realpath(path.parent), path.name, os.path.realpath(path)))


def _mark(place: str) -> Path:
    return _own_folder("XDG_STATE_HOME", "~/.local/state") / "places" / digest(place)


def _own_folder(variable: str, usual: str) -> Path:
    return Path(os.environ.get(variable) or usual).expanduser() / "stocksweep"
