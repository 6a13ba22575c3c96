"""The metrics in what a program has printed, which may be huge, and need not be text."""

import json
import mmap
import os
import re
from collections import deque
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from sweep.tasks.launch import OUTPUTS

# Of each output, this much of the start and of the end is kept.
_KEPT_BYTES = 500_000
_SHOWN_BYTES, _SHOWN_LINES = 2_000, 10


def compiled(pattern: str) -> re.Pattern[bytes]:
    """Raises ValueError."""
    try:
        expression = re.compile(pattern.encode(), re.MULTILINE)
    except (re.error, OverflowError) as error:
        raise ValueError(f"it is no regular expression: {error}") from None
    if expression.groups != 1:
        raise ValueError(
            r"it needs one pair of brackets, around the number, as in 'cost: (\S+)'. "
            "Write any others as (?:...)"
        )
    return expression


def read_values(folder: Path, patterns: Mapping[str, str]) -> Any:
    """By the patterns, or else from the last line. Raises ValueError."""
    if patterns:
        return {name: _last_match(folder, name, pattern) for name, pattern in patterns.items()}
    line = _end_of(folder / OUTPUTS[0], _KEPT_BYTES).rpartition("\n")[2].strip()
    with suppress(ValueError, RecursionError):
        return json.loads(line) if line.startswith("{") else float(line)
    raise ValueError(
        "its last line is neither a number nor a JSON object. Say where a metric stands with "
        "parse.NAME=PATTERN, or add metric=cpu_seconds"
    )


def last_lines(folder: Path) -> str:
    ends = {name: _end_of(folder / name, _SHOWN_BYTES).splitlines() for name in OUTPUTS}
    shown = [
        "\n  ".join([f"The end of {name}:", *filter(str.strip, lines[-_SHOWN_LINES:])])
        for name, lines in ends.items()
        if lines
    ]
    return "\n".join(shown) or "It printed nothing."


def shorten_outputs(folder: Path) -> None:
    """An empty one is removed, and a huge one loses its middle."""
    for path in (folder / name for name in OUTPUTS):
        with suppress(FileNotFoundError):
            if not (size := path.stat().st_size):
                path.unlink()
            elif size > 2 * _KEPT_BYTES:
                with path.open("r+b") as file:
                    file.seek(-_KEPT_BYTES, os.SEEK_END)
                    end = file.read()
                    file.seek(_KEPT_BYTES)
                    file.write(f"\n[{size - 2 * _KEPT_BYTES:,} bytes left out]\n".encode() + end)
                    file.truncate()


def _last_match(folder: Path, name: str, pattern: str) -> float:
    texts = (_last_in(folder / output, compiled(pattern)) for output in OUTPUTS)
    text = next((each for each in texts if each is not None), None)
    if text is None:
        raise ValueError(f"nothing in its output matches parse.{name}={pattern}")
    try:
        return float(text)
    except ValueError:
        raise ValueError(f"parse.{name} found '{text:.80}', which is no number") from None


def _last_in(path: Path, expression: re.Pattern[bytes]) -> str | None:
    if not path.is_file() or not path.stat().st_size:
        return None
    with path.open("rb") as file:
        content = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    last = deque(expression.finditer(content), maxlen=1)
    return (last[0][1] or b"").decode(errors="replace") if last else None


def _end_of(path: Path, size: int) -> str:
    with suppress(FileNotFoundError), path.open("rb") as file:
        file.seek(max(path.stat().st_size - size, 0))
        return file.read().decode(errors="replace").replace("\r", "\n").rstrip()
    return ""
