"""Keeps what users' code and libraries print apart from a command's results."""

import ctypes
import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout, suppress
from contextvars import ContextVar
from io import StringIO
from typing import Any, TextIO, cast

_STDOUT, _STDERR = 1, 2
_MOST_CAPTURED_BYTES = 2**16
_is_reserved = ContextVar("is_reserved", default=False)


@contextmanager
def reserved_stdout() -> Iterator[None]:
    """Only `sys.stdout` reaches standard output. C code and child processes get standard error."""
    with ExitStack() as stack:
        stack.callback(_is_reserved.reset, _is_reserved.set(True))
        original = stack.enter_context(_redirected(_STDOUT, _STDERR))
        encoding = getattr(sys.stdout, "encoding", None)
        if sys.stdout is sys.__stdout__:
            results = stack.enter_context(open(original, "w", encoding=encoding, closefd=False))
            stack.enter_context(redirect_stdout(results))
        yield


@contextmanager
def diverted_prints() -> Iterator[None]:
    """For a block that runs others' code. A program that calls us keeps its own `sys.stdout`."""
    with redirect_stdout(sys.stderr if _is_reserved.get() else sys.stdout):
        yield


def divert_for_good() -> None:
    """Send all further output of this process to standard error."""
    _flush()
    os.dup2(_STDERR, _STDOUT)


class _Tee:
    def __init__(self, stream: TextIO, copy: StringIO) -> None:
        self._stream, self._copy = stream, copy

    def write(self, text: str) -> int:
        self._copy.write(text[: max(_MOST_CAPTURED_BYTES - self._copy.tell(), 0)])
        return self._stream.write(text)

    def close(self) -> None:
        """The stream is the command's, and not the trial's."""

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


@contextmanager
def copied_prints() -> Iterator[StringIO]:
    """Holds the start of what Python code prints in the block, which still shows at once."""
    copy = StringIO()
    out, err = (cast(TextIO, _Tee(stream, copy)) for stream in (sys.stdout, sys.stderr))
    with redirect_stdout(sys.stdout and out), redirect_stderr(sys.stderr and err):
        yield copy


@contextmanager
def captured_output() -> Iterator[StringIO]:
    """Once the block has ended, holds the start and the end of all that the process printed."""
    text = StringIO()
    with tempfile.TemporaryFile(buffering=0) as file:
        with _redirected(_STDOUT, file.fileno()), _redirected(_STDERR, file.fileno()):
            yield text
        size, half = file.tell(), _MOST_CAPTURED_BYTES // 2
        file.seek(0)
        if size > _MOST_CAPTURED_BYTES:
            text.write(file.read(half).decode(errors="replace"))
            text.write(f"\n[{size - 2 * half:,} bytes of output are left out]\n")
            file.seek(size - half)
        text.write(file.read(_MOST_CAPTURED_BYTES).decode(errors="replace"))


@contextmanager
def _redirected(descriptor: int, target: int) -> Iterator[int]:
    """Gives a descriptor for where the output went before."""
    _flush()
    original = os.dup(descriptor)
    os.dup2(target, descriptor)
    try:
        yield original
    finally:
        _flush()
        os.dup2(original, descriptor)
        os.close(original)


def _flush() -> None:
    """Python's buffers, and those of the C library."""
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError, ValueError, AttributeError):
            stream.flush()
    ctypes.pythonapi.fflush(None)
