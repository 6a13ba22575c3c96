"""Counts and lists in plain English."""

import re
from collections.abc import Collection
from typing import Any


def counted(number: int, noun: str, plural: str | None = None) -> str:
    """Such as "1 trial" and "1,200 trials". The noun may carry its verb: "row is", "rows are"."""
    return f"1 {noun}" if number == 1 else f"{number:,} {plural or noun + 's'}"


def listing(names: Collection[Any], most: int = 10) -> str:
    """The first names, and how many more there are."""
    shown = ", ".join(map(str, list(names)[:most]))
    return f"{shown} and {len(names) - most:,} more" if len(names) > most else shown


def printable(text: str) -> str:
    """With escapes for what UTF-8 cannot hold, such as the bytes of an undecodable file name."""
    return text.encode(errors="backslashreplace").decode()


def visible(text: str) -> str:
    """With each character that cannot be shown written as Python would write it."""
    if text.isprintable():
        return text
    hidden = "[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]"
    return re.sub(hidden, lambda found: repr(found[0])[1:-1], text)


def trial_name(label: str, replicate: int, run: int) -> str:
    return f"{label} #{replicate} run {run}" if run else f"{label} #{replicate}"
