"""One reading of a campaign's files: results.parquet, and the journal files that it lacks."""

from collections.abc import Callable, Iterable
from pathlib import Path

from sweep.store.journal import entries_in, size_of
from sweep.store.segments import Segment, last_starts
from sweep.support.files import names_in

# Gives nothing for a file that is damaged.
Opener = Callable[[Path], list[Segment]]


class Contents:
    def __init__(self, results: Path, journal: Path, open_file: Opener) -> None:
        self._journal, self._open = journal, open_file
        # Before the listing, so that the files which it covers are in the listing.
        self._cache = open_file(results) if results.name in names_in(results.parent) else []
        self.entries = entries_in(journal)
        covers = self._cache[0].covers if self._cache else {}
        newer = [entry for entry in self.entries if not entry.is_in(covers)]
        # Whether the journal has every row, under names that no other folder can have too.
        self.is_whole = (
            len(self.entries) - len(newer) == size_of(covers)
            and "" not in covers
            and all(entry.writer for entry in self.entries)
        )
        self.is_cached = self.is_whole and not newer
        # A row that has been forgotten since may have displaced one that now counts.
        self._unread = self.entries if any(entry.forgets for entry in newer) else newer

    def segments(self) -> list[Segment]:
        return self._cache + self._read(entry.name for entry in self._unread if not entry.forgets)

    def forgotten(self) -> dict[str, int]:
        return last_starts(self._read(entry.name for entry in self.entries if entry.forgets))

    def _read(self, names: Iterable[str]) -> list[Segment]:
        segments = {name: self._open(self._journal / name) for name in names}
        # What could not be read must not be called covered.
        self.entries = [entry for entry in self.entries if segments.get(entry.name) != []]
        return [segment for found in segments.values() for segment in found]
