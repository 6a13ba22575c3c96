"""Which files of a working copy belong in its bucket, and how each stood when it was last copied.

That tells a file that is new here from one that was removed there.
"""

import json
import os
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from filelock import FileLock

from sweep.core.manifest import STARTS_FILE
from sweep.support.files import PARTIAL, atomically, reading

# A local file's size, and the nanosecond in which it was written.
Version = tuple[int, int]
# The hidden files that belong to the campaign, and not to one machine.
_RECORDS = (STARTS_FILE, ".solutions.json", "report/.files")
_TURN_SECONDS = 30


class Copied(NamedTuple):
    size: int
    written_here: int
    # None until a listing has shown it.
    written_there: int | None

    @property
    def version(self) -> Version:
        return self.size, self.written_here


def area(name: str) -> str:
    """The campaign's subfolder that a file is in, or "" for the campaign's own."""
    return name.partition("/")[0] if "/" in name else ""


def is_shared(name: str) -> bool:
    """Whether a name is copied. None of those leads out of its campaign's folder."""
    parts = name.split("/")
    if {"", ".", ".."}.intersection(parts) or "\0" in name or (os.sep != "/" and os.sep in name):
        return False
    # A trial's files and the user's code keep their own names.
    is_users = parts[0] == "artifacts" or (parts[0] == "recipes" and not name.endswith(PARTIAL))
    ours = parts[:2] if is_users else parts
    return name in _RECORDS or not any(part.startswith(".") for part in ours)


def versions(folder: Path) -> dict[str, Version]:
    """The shared files, looked at in the reverse of the order in which a trial's are written.

    So a row is seen only with its artifacts, and a checkpoint is missed only once its row is seen.
    """
    found = dict(_walk(folder, "checkpoints/"))
    found.update(_walk(folder, "", deep=False))
    found.update(_walk(folder, "journal/"))
    for entry in _entries(folder):
        is_due = entry.name not in ("checkpoints", "journal") and is_shared(entry.name)
        if is_due and entry.is_dir(follow_symlinks=False):
            found.update(_walk(folder, f"{entry.name}/"))
    return found


def _walk(folder: Path, prefix: str, deep: bool = True) -> Iterator[tuple[str, Version]]:
    for entry in _entries(folder / prefix):
        if not is_shared(name := prefix + entry.name):
            continue
        if entry.is_file(follow_symlinks=False):
            with suppress(FileNotFoundError):
                state = entry.stat()
                yield name, (state.st_size, state.st_mtime_ns)
        elif deep and entry.is_dir(follow_symlinks=False):
            yield from _walk(folder, f"{name}/")


def _entries(folder: Path) -> list[os.DirEntry[str]]:
    with reading(folder), suppress(FileNotFoundError, NotADirectoryError):
        return list(os.scandir(folder))
    return []


class Ledger:
    """An entry is made after its copy, and read before either side is looked at.

    So where locks do not hold, commands may copy a file twice, but lose none.
    """

    def __init__(self, folder: Path) -> None:
        self._path = folder.parent / ".ledgers" / folder.name
        self._lock = FileLock(self._path.with_name(f".{folder.name}.lock"), thread_local=False)
        self._threads = threading.RLock()
        self.entries: dict[str, Copied] = {}
        self._saved: dict[str, Copied] = {}

    @contextmanager
    def turn(self) -> Iterator[None]:
        """The threads and commands that share a working copy take turns to copy."""
        with self._threads, ExitStack() as stack:
            with suppress(OSError, NotImplementedError):
                stack.enter_context(self._lock.acquire(timeout=_TURN_SECONDS))
            self._saved = self.read()
            self.entries = dict(self._saved)
            stack.callback(self.save)
            yield

    def read(self) -> dict[str, Copied]:
        with reading(self._path), suppress(FileNotFoundError, ValueError, TypeError):
            stored = json.loads(self._path.read_bytes())
            return {name: Copied(*entry) for name, entry in stored.items()}
        return {}

    def save(self) -> None:
        if (entries := dict(self.entries)) != self._saved:
            with atomically(self._path) as file:
                file.write(json.dumps(entries).encode())
            self._saved = entries


def unsent(here: dict[str, Version], entries: dict[str, Copied]) -> list[str]:
    return [name for name in here if name not in entries or entries[name].version != here[name]]
