"""Files that trials read: instances, programs and what a command names.

A job carries only their digests. A machine that has the same contents in the same place uses those,
and any other is sent them once.
"""

import hashlib
import os
import shutil
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path
from typing import Self

from sweep.support.errors import InputError
from sweep.support.files import digest, reading, replacing
from sweep.support.locks import holding


@dataclass(frozen=True)
class Parcel:
    """A file or a folder, with any files that must stand beside it."""

    folder: str
    name: str
    # Each file's path within the folder, and its digest.
    files: tuple[tuple[str, str], ...]
    is_executable: bool = False
    # For a program that each machine must have for itself, the word that names it.
    installed_as: str | None = None

    @classmethod
    def of(cls, path: Path, beside: tuple[Path, ...] = ()) -> Self:
        path = path.absolute()
        with reading(path):
            inside = files_under(path) if path.is_dir() else [path]
            files = [(str(f.relative_to(path.parent)), file_digest(f)) for f in [*inside, *beside]]
        return cls(str(path.parent), path.name, tuple(files), os.access(path, os.X_OK))

    @property
    def digest(self) -> str:
        return digest(repr((self.name, self.files)))

    @property
    def origin(self) -> Path:
        return Path(self.folder, self.name)

    def find(self) -> Path | None:
        """Where this machine has these very contents."""
        if self.installed_as:
            found = shutil.which(self.installed_as)
            is_same = found and has_digest(Path(found), self.files[0][1])
            return Path(str(found)).absolute() if is_same else None
        if self._is_in(Path(self.folder)):
            return self.origin
        copy = _received() / self.digest
        return copy / self.name if self._is_in(copy) else None

    def path(self) -> str:
        if found := self.find():
            return str(found)
        raise self._changed()

    def read(self) -> list[bytes]:
        """Its files' contents, to send to a machine that lacks them."""
        with reading(self.origin):
            contents = [Path(self.folder, name).read_bytes() for name, _ in self.files]
        if list(map(digest, contents)) != [expected for _, expected in self.files]:
            raise self._changed()
        return contents

    def receive(self, fetch: Callable[[], list[bytes]]) -> None:
        """Of the workers on one machine, only the first fetches it."""
        copy = _received() / self.digest
        with holding(copy.with_suffix(".lock")):
            if self._is_in(copy):
                return
            for (name, _), content in zip(self.files, fetch(), strict=True):
                (copy / name).parent.mkdir(parents=True, exist_ok=True)
                with replacing(copy / name) as draft:
                    draft.write_bytes(content)
                    draft.chmod(0o700 if self.is_executable else 0o600)

    def _is_in(self, folder: Path) -> bool:
        return all(has_digest(folder / name, expected) for name, expected in self.files)

    def _changed(self) -> InputError:
        return InputError(
            f"{self.origin} has changed or gone since the campaign began. Run the command again. "
            "If the trials write that file, remove it first, and each will write its own."
        )


def local(value: object) -> object:
    """A parcel's path on this machine. Any other value stays itself."""
    return value.path() if isinstance(value, Parcel) else value


def files_under(folder: Path) -> list[Path]:
    """In all its folders too, but for hidden ones and what file managers leave."""
    found = []
    for parent, folders, names in os.walk(folder):
        folders[:] = filter(_is_meant, folders)
        found += [Path(parent, name) for name in filter(_is_meant, names)]
    return sorted(found)


def file_digest(path: Path) -> str:
    state = path.stat()
    return _digest(path, state.st_ino, state.st_size, state.st_mtime_ns, state.st_ctime_ns)


@lru_cache(maxsize=2**17)
def _digest(path: Path, *state: int) -> str:
    if not path.is_file():
        raise OSError("it is no regular file")
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:16]


def has_digest(path: Path, expected: str) -> bool:
    try:
        return file_digest(path) == expected
    except OSError:
        return False


def _is_meant(name: str) -> bool:
    is_litter = name in ("Thumbs.db", "desktop.ini", "__MACOSX", "__pycache__")
    return not (is_litter or name.startswith(".") or name.endswith("~"))


@cache
def _received() -> Path:
    """This user's folder of parcels on this machine. It serves later campaigns too."""
    folder = Path(tempfile.gettempdir(), f"stocksweep-files-{os.getuid()}")
    folder.mkdir(mode=0o700, exist_ok=True)
    if folder.lstat().st_uid != os.getuid():
        raise InputError(f"{folder} belongs to another user. Remove it, or set TMPDIR.")
    return folder
