"""Writing so that a file is whole or absent, and refusing formats that we do not know."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from sweep.core.errors import InputError, StocksweepError

FORMAT_VERSION = 1
PARTIAL = ".partial"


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


def check_format(version: int, path: Path) -> None:
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path} has format {version}, and this release reads up to {FORMAT_VERSION}. "
            "Upgrade Stocksweep, or use another name."
        )
