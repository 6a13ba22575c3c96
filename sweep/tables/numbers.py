"""Numbers, with either decimal mark and any thousands separator."""

import math
import re
from collections.abc import Iterable
from decimal import Decimal
from typing import Any, Literal

from sweep.tables.workbooks import Uncalculated

Mark = Literal["point", "comma"]

BLANKS = frozenset({"", "-", "–", "—", "na", "n/a", "#n/a", "nan", "null", "none"})
LARGEST = 1e15
_CURRENCY = r"(?:US|[ACR])?\$|[€£¥₹]|zł|kr\.?|Kč|USD|EUR|GBP|CHF|PLN|CAD|AUD|INR|SEK|JPY"
# Before or after the number, and inside any sign or brackets.
_MONEY = re.compile(rf"^([-(]?)({_CURRENCY})\s*|(?<=\d)\s*({_CURRENCY})(?=\)?$)")


def _pattern(decimal: str, separator: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{separator} '’\u00a0\u202f\u2009]\d{{3}})+"
    indian = rf"[1-9]\d?(?:[{separator}]\d\d)+[{separator}]\d{{3}}"
    return re.compile(
        rf"(?P<sign>[-+]?)(?=[{decimal}]?\d)(?P<whole>\d*|{grouped}|{indian})"
        rf"(?:[{decimal}](?P<part>\d*))?(?P<power>[eE][-+]?\d+)?\s*(?P<percent>%?)"
    )


_PATTERNS: dict[Mark, re.Pattern[str]] = {"point": _pattern(".", ","), "comma": _pattern(",", ".")}


def is_blank(cell: Any) -> bool:
    return cell.lower() in BLANKS if isinstance(cell, str) else cell != cell


def parse_number(cell: Any, mark: Mark) -> float | None:
    """The cell's value, or None if it is no number of a workable size."""
    if isinstance(cell, str) and not cell.isdecimal():
        # Ledgers write minus 5 as (5) or as 5-.
        text = _MONEY.sub(r"\1", cell.replace("−", "-").lstrip("'"))
        text = re.sub(r"^\((.*)\)$|^(.*\d)-$", r"-\1\2", text)
        found = _PATTERNS[mark].fullmatch(text)
        if not found:
            return None
        whole = re.sub(r"\D", "", found["whole"])
        power = int((found["power"] or "e0")[1:6])
        if found["percent"]:
            power -= 2
        cell = f"{found['sign']}0{whole}.{found['part'] or 0}e{power}"
    elif isinstance(cell, bool) or not isinstance(cell, str | int | float | Decimal):
        return None
    value = float(cell)
    return value if math.isfinite(value) and abs(value) <= LARGEST else None


def is_number(cell: Any) -> bool:
    """With either decimal mark."""
    return any(parse_number(cell, mark) is not None for mark in _PATTERNS)


def currencies(cells: Iterable[Any]) -> list[str]:
    found = (_MONEY.search(cell) for cell in cells if isinstance(cell, str))
    return sorted({money[2] or money[3] for money in found if money})


def not_a_number(cell: Any, header: str, mark: Mark) -> str:
    """The complaint about such a cell."""
    if isinstance(cell, Uncalculated):
        return cell.complaint()
    return (
        f"'{cell}' under '{header}' is not a number up to 1e15 with a decimal {mark}. "
        "Write the bare number."
    )


def evidence(cells: Iterable[Any]) -> dict[Mark | None, str]:
    """For each mark, a cell that reads only with it. Under None, one that reads with either."""
    examples: dict[Mark | None, str] = {}
    for cell in dict.fromkeys(cells):
        if isinstance(cell, str) and ("." in cell or "," in cell):
            marks = [mark for mark in _PATTERNS if parse_number(cell, mark) is not None]
            if marks:
                examples.setdefault(marks[0] if len(marks) == 1 else None, cell)
    return examples
