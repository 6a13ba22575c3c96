"""Lets the driver take back a batch from a worker that is held up by one long trial.

Before a worker begins the next trial, it adds the last one's result to a file, and then looks
whether that file is still there. Whoever recalls the batch removes the file, and then reads it. So
the worker begins at most the trial after those that were read. It need not answer, which it could
not do from within compiled code.
"""

import io
import os
import pickle
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any


@contextmanager
def spooling(path: Path) -> Iterator[None]:
    with suppress(OSError):
        path.write_bytes(b"")
    try:
        yield
    finally:
        with suppress(OSError):
            path.unlink()


def add_to_spool(path: Path, record: object) -> bool:
    """Whether the batch may go on."""
    try:
        with os.fdopen(os.open(path, os.O_WRONLY | os.O_APPEND), "wb") as file:
            file.write(pickle.dumps(record))
    except OSError:
        return False
    return path.exists()


def take_spool(path: Path) -> bytes | None:
    """None if the batch has not begun, or has ended."""
    with suppress(OSError), path.open("rb") as file:
        path.unlink()
        return file.read()
    return None


def spooled_records(content: bytes) -> list[Any]:
    """The last one may have been half written."""
    records, stream = [], io.BytesIO(content)
    with suppress(EOFError, pickle.UnpicklingError):
        while True:
            records.append(pickle.load(stream))
    return records
