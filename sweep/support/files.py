"""Reading, writing and removing our own files. Each is whole or absent, in a known format."""

import hashlib
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from sweep.support.errors import InputError, StocksweepError

FORMAT_VERSION = 1
PARTIAL = ".partial"
# A letter takes up to four bytes, and a file's name at most 255.
_LONGEST_STEM = 50


def digest(content: str | bytes) -> str:
    """A short hash: the checksum of a file, or the id of anything that has one."""
    data = content.encode(errors="surrogatepass") if isinstance(content, str) else content
    return hashlib.sha256(data).hexdigest()[:16]


def file_stem(name: str) -> str:
    """A name is never a path. One that had to change ends in its digest, and so stays distinct."""
    stem = re.sub(r"^\.|[^\w .,+=()-]", "_", name)[:_LONGEST_STEM]
    return stem if stem == name != "" else f"{stem}-{digest(name)[:8]}"


@contextmanager
def atomically(path: Path) -> Iterator[BinaryIO]:
    partial = path.with_name(f".{path.name}.{os.getpid()}{PARTIAL}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with partial.open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    except OSError as error:
        raise StocksweepError(
            f"cannot write {path}: {error.strerror or error}. What was stored before is safe. "
            "Free some space or mend the folder, then run the command again."
        ) from None
    finally:
        if partial.exists():
            partial.unlink()


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """An error of the disk or the network says nothing about the file, and may pass."""
    try:
        yield
    except PermissionError:
        raise InputError(f"{path} cannot be read. Check its permissions.") from None
    except (OSError, MemoryError) as error:
        cause = getattr(error, "strerror", None) or str(error) or "out of memory"
        raise StocksweepError(
            f"cannot read {path}: {cause}. It was left as it is. Run the command again."
        ) from None


def names_in(folder: Path) -> list[str]:
    """Unlike `Path.glob`, this does not take a folder that cannot be read for an empty one."""
    with reading(folder), suppress(FileNotFoundError, NotADirectoryError):
        return sorted(path.name for path in folder.iterdir())
    return []


def remove(path: Path) -> None:
    try:
        path.unlink(missing_ok=True)
    except OSError as error:
        raise StocksweepError(
            f"cannot remove {path}: {error.strerror}. Mend the folder, then run the command again."
        ) from None


def remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()


def check_format(version: int, path: Path) -> None:
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path} has format {version}, and this release reads up to {FORMAT_VERSION}. "
            "Upgrade Stocksweep, or use another name."
        )
