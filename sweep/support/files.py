"""Reading, writing and removing our own files. Each is whole or absent, in a known format."""

import hashlib
import os
import re
import secrets
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import BinaryIO

from sweep.support.errors import InputError, StocksweepError

FORMAT_VERSION = 2
PARTIAL = ".partial"
# A letter takes up to four bytes, and a file's name at most 255.
_LONGEST_STEM = 50
_DRAFT = re.compile(r".*\.([0-9]{1,9})-(\w+)-\w+" + re.escape(PARTIAL))
# Far longer than any write takes, and than clocks differ.
_ABANDONED_SECONDS = 24 * 3600


def digest(content: str | bytes) -> str:
    """A short hash: the checksum of a file, or the id of anything that has one."""
    data = content.encode(errors="surrogatepass") if isinstance(content, str) else content
    return hashlib.sha256(data).hexdigest()[:16]


def file_stem(name: str) -> str:
    """A name is never a path. One that had to change ends in its digest, and so stays distinct."""
    stem = re.sub(r"^\.|[^\w .,+=()-]", "_", name)[:_LONGEST_STEM]
    return stem if stem == name != "" else f"{stem}-{digest(name)[:8]}"


def draft_of(path: Path) -> Path:
    """A name beside it that no other writer can choose, and that says whose it is."""
    owner = f"{os.getpid()}-{_machine()}-{secrets.token_hex(6)}"
    return path.with_name(f".{path.name[:_LONGEST_STEM]}.{owner}{PARTIAL}")


def clear_if_abandoned(draft: Path) -> None:
    """Another machine's writer may be alive, so only age tells that its draft is left over."""
    owner = _DRAFT.fullmatch(draft.name)
    with suppress(OSError):
        is_orphan = owner and owner[2] == _machine() and not _is_running(int(owner[1]))
        if is_orphan or time.time() - draft.lstat().st_mtime > _ABANDONED_SECONDS:
            remove_tree(draft)


def _is_running(process: int) -> bool:
    try:
        os.kill(process, 0)
    except OSError as error:
        return not isinstance(error, ProcessLookupError)
    return True


@cache
def _machine() -> str:
    """The same for processes that can see each other's ids. Containers may share a host name."""
    marks = [os.uname().nodename]
    with suppress(OSError):
        marks.append(Path("/proc/sys/kernel/random/boot_id").read_text())
        marks.append(str(Path("/proc/self/ns/pid").readlink()))
    return digest(repr(marks))[:8]


def _create(path: Path) -> BinaryIO:
    # Another writer may remove the folder while it is still empty.
    with suppress(FileNotFoundError):
        path.parent.mkdir(parents=True, exist_ok=True)
        return path.open("xb")
    path.parent.mkdir(parents=True, exist_ok=True)
    return path.open("xb")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Gives a name beside it. What the block makes there takes its place, if the block succeeds."""
    draft = draft_of(path)
    try:
        yield draft
        draft.replace(path)
    finally:
        if draft.exists():
            draft.unlink()


@contextmanager
def atomically(path: Path) -> Iterator[BinaryIO]:
    try:
        with replacing(path) as draft, _create(draft) as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
    except OSError as error:
        raise StocksweepError(
            f"cannot write {path}: {error.strerror or error}. What was stored before is safe. "
            "Free some space or mend the folder, then run the command again."
        ) from None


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


def remove_tree(path: Path) -> None:
    """A folder, a file or nothing. A link is not followed."""
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


def is_inside(path: Path, folder: Path) -> bool:
    """Once every link is followed."""
    return Path(os.path.realpath(path)).is_relative_to(os.path.realpath(folder))


def remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()


def check_format(version: int, path: Path) -> None:
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path} has format {version}, and this release reads up to {FORMAT_VERSION}. "
            "Upgrade Stocksweep, or use another name."
        )
