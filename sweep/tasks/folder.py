"""Reads what a trial left in its folder, so that it can travel to the store."""

from collections.abc import Iterator
from pathlib import Path

MOST_FILES, MOST_BYTES, _LONGEST_PATH = 1_000, 200_000_000, 500
_REMEDY = "Keep less, or save it elsewhere and return its path"


def read_folder(folder: Path) -> tuple[dict[str, bytes], list[str]]:
    """Each file by its relative path, and the names that were left out. Nothing outside is read."""
    files: dict[str, bytes] = {}
    left_out: list[str] = []
    room = MOST_BYTES
    for path in _entries(folder):
        name = "".join(map(_portable, path.relative_to(folder).as_posix()))
        if len(files) + len(left_out) == MOST_FILES:
            raise ValueError(f"the trial left over {MOST_FILES:,} files, the limit. {_REMEDY}")
        if not (path.is_file() and path.resolve().is_relative_to(folder)):
            left_out.append(name)
            continue
        if name in files or len(name.encode()) > _LONGEST_PATH:
            raise ValueError(
                f"the trial's file '{name:.80}' needs a plainer name, of at most "
                f"{_LONGEST_PATH} bytes with its folders"
            )
        room -= path.stat().st_size
        if room < 0:
            raise ValueError(
                f"with '{name}', the trial's files take over {MOST_BYTES // 10**6} MB, the limit. "
                + _REMEDY
            )
        files[name] = path.read_bytes()
    if both := files.keys() & {str(parent) for name in files for parent in Path(name).parents}:
        raise ValueError(f"the trial's file '{min(both)}' needs a plainer name")
    return files, left_out


def _entries(folder: Path) -> Iterator[Path]:
    """All but folders. A link to a folder is not followed."""
    if folder.is_symlink() or not folder.is_dir():
        return
    for path in sorted(folder.iterdir()):
        yield from _entries(path) if path.is_dir() and not path.is_symlink() else [path]


def _portable(character: str) -> str:
    return character if character.isprintable() and character != "\\" else "_"
