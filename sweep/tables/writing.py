"""A table as a CSV file that a spreadsheet opens safely."""

import csv
import io
import math
import re
from collections.abc import Iterable, Sequence
from typing import Any


def csv_bytes(header: Iterable[str], columns: Iterable[Sequence[Any]]) -> bytes:
    stream = io.StringIO()
    writer = csv.writer(stream, lineterminator="\n")
    for row in [header, *zip(*columns, strict=True)]:
        writer.writerow(map(inert, row))
    text = stream.getvalue()
    # Excel needs the mark to see UTF-8.
    return text.encode("utf-8" if text.isascii() else "utf-8-sig", "backslashreplace")


def inert(value: Any) -> Any:
    """An apostrophe keeps a spreadsheet from running text as a formula."""
    if isinstance(value, str) and re.match(r"(?!-?[\d.]+$)[=+\-@\t\r]", value):
        return f"'{value}"
    return None if isinstance(value, float) and math.isnan(value) else value
