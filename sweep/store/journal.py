"""The journal's files, and which of them results.parquet covers.

A file is named after its writer and that writer's count, so no two writers choose one name, and
it never changes. One that ends in `.forgotten.parquet` lists rows that no longer count.
"""

import re
import secrets
import time
from collections.abc import Iterable, Iterator
from itertools import count, groupby
from pathlib import Path
from typing import NamedTuple

from sweep.support.files import names_in

_NAME = re.compile(r"(?:(\w+)-)?([0-9]+)(\.forgotten)?\.parquet")
# For each writer, the first and the last number of each unbroken series of its files.
Coverage = dict[str, list[tuple[int, int]]]


class JournalFile(NamedTuple):
    # Format 1 had one series of numbers, whose writer is "".
    writer: str
    number: int
    forgets: bool
    name: str

    def is_in(self, coverage: Coverage) -> bool:
        return any(first <= self.number <= last for first, last in coverage.get(self.writer, ()))


def entries_in(folder: Path) -> list[JournalFile]:
    """Roughly in the order of time. Nothing but the choice among failed tries depends on that."""
    found = filter(None, map(_NAME.fullmatch, names_in(folder)))
    return [JournalFile(name[1] or "", int(name[2]), bool(name[3]), name[0]) for name in found]


def new_entries() -> Iterator[JournalFile]:
    """The names that one new writer may use."""
    seconds, microseconds = divmod(time.time_ns() // 1000, 10**6)
    begun = time.strftime("%Y%m%dT%H%M%S", time.gmtime(seconds))
    writer = f"{begun}{microseconds:06}_{secrets.token_hex(8)}"
    return (
        JournalFile(writer, number, False, f"{writer}-{number:08}.parquet") for number in count(1)
    )


def as_forgetting(entry: JournalFile) -> JournalFile:
    return entry._replace(forgets=True, name=entry.name.replace(".", ".forgotten."))


def coverage_of(entries: Iterable[JournalFile]) -> Coverage:
    coverage: Coverage = {}
    for writer, own in groupby(sorted(entries), lambda entry: entry.writer):
        series = coverage[writer] = []
        for entry in own:
            goes_on = series and series[-1][1] >= entry.number - 1
            series.append((series.pop()[0] if goes_on else entry.number, entry.number))
    return coverage


def size_of(coverage: Coverage) -> int:
    return sum(last - first + 1 for series in coverage.values() for first, last in series)
