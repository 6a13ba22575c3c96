"""The tables of single trials, such as levels, as files that people and `sweep simulate` read.

People keep their own files in a campaign's folder, and edit ours. So each file that we write is
recorded with a checksum, and is replaced or removed only while it still has that checksum.
"""

import json
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import chain, count
from pathlib import Path
from typing import NamedTuple

from engine.core.problem import Columns
from sweep.core.keys import is_path
from sweep.core.result import Result
from sweep.core.schedule import Schedule
from sweep.store.campaign import Store
from sweep.support.files import atomically, digest, file_stem, reading, remove, remove_if_empty
from sweep.tables.writing import csv_bytes

# Beyond this, solutions are in results.parquet only.
MOST_EXPORTED = 100
_RECORD = ".solutions.json"


class WrittenFile(NamedTuple):
    trial: str
    checksum: str


class SolutionFiles:
    """The solution files in one campaign's folder. Use it while the store is locked."""

    def __init__(self, store: Store) -> None:
        self._store, self._folder = store, store.folder
        self.record_path = store.folder / _RECORD
        self._written = self._read_record()

    def remove_stale(self, schedule: Schedule) -> None:
        """Remove the files of other schedules. One that this one reads becomes the user's."""
        if not self._written:
            return
        inputs = _input_files(schedule)
        self._written = {
            path: file for path, file in self._written.items() if path.resolve() not in inputs
        }
        few = len(schedule.trials) <= MOST_EXPORTED
        scheduled = {trial.id for trial in schedule.trials} if few else set()
        lone = len(schedule.trials) == 1
        self.remove(lambda path, trial: trial not in scheduled or self._is_on_top(path) != lone)

    def export(
        self, results: list[Result], rounded: Callable[[Result, str], Columns]
    ) -> list[Path]:
        """A lone trial's tables go in the folder; several trials' in solutions/<trial>/."""
        self.remove(lambda path, trial: True)
        contents: dict[Path, bytes] = {}
        for result in results:
            own_folder = self._folder / "solutions" / result.trial
            target = self._folder if len(results) == 1 else own_folder
            for name in result.tables:
                path = _free_path(target, file_stem(name))
                contents[path] = _csv(rounded(result, name))
                self._written[path] = WrittenFile(result.trial, digest(contents[path]))
        if contents:
            # The record goes first, so that a kill leaves no file that it does not know.
            self._write_record()
        for path, content in contents.items():
            with atomically(path) as file:
                file.write(content)
        return list(contents)

    def remove(self, is_unwanted: Callable[[Path, str], bool]) -> None:
        """The test is given each file's path and trial."""
        if not self._written:
            return
        for path, file in list(self._written.items()):
            if is_unwanted(path, file.trial):
                if _checksum(path) == file.checksum:
                    remove(path)
                if not self._is_on_top(path):
                    remove_if_empty(path.parent)
                del self._written[path]
        remove_if_empty(self._folder / "solutions")
        self._write_record()

    def _is_on_top(self, path: Path) -> bool:
        return path.parent == self._folder

    def _is_ours(self, path: Path) -> bool:
        is_plain = path.is_relative_to(self._folder) and ".." not in path.parts[-3:]
        return is_plain and (self._is_on_top(path) or path.parents[1] == self._folder / "solutions")

    def _read_record(self) -> dict[Path, WrittenFile]:
        unusable = (FileNotFoundError, ValueError, TypeError, AttributeError)
        with reading(self.record_path), suppress(*unusable):
            record = json.loads(self.record_path.read_bytes())
            named = {self._folder / name: WrittenFile(*file) for name, file in record.items()}
            # The record may be a colleague's.
            return {path: file for path, file in named.items() if self._is_ours(path)}
        paths = [*self._folder.glob("*.csv"), *self._folder.glob("solutions/*/*.csv")]
        if not paths:
            return {}
        self._written = dict(self._recognise(paths))
        self._write_record()
        return self._written

    def _recognise(self, paths: list[Path]) -> Iterator[tuple[Path, WrittenFile]]:
        """Where there is no record, our files are those that equal a stored trial's table."""
        checksums = {path: _checksum(path) for path in paths}
        for result in self._store.snapshot().results():
            for name, columns in result.tables.items():
                folders = (self._folder, self._folder / "solutions" / result.trial)
                names = [file_stem(name) + suffix for suffix in (".csv", ".out.csv")]
                places = [folder / file_name for folder in folders for file_name in names]
                for path in filter(checksums.__contains__, places):
                    if checksums[path] == digest(_csv(columns)):
                        yield path, WrittenFile(result.trial, str(checksums.pop(path)))

    def _write_record(self) -> None:
        record = {str(path.relative_to(self._folder)): file for path, file in self._written.items()}
        with atomically(self.record_path) as file:
            file.write(json.dumps(record).encode())


def recorded_trial(campaign_folder: Path, path: Path) -> str | None:
    """The trial that a file was written for, by the record alone. It needs no lock."""
    with suppress(OSError, ValueError, LookupError, TypeError):
        record = json.loads((campaign_folder / _RECORD).read_bytes())
        return str(WrittenFile(*record[str(path.relative_to(campaign_folder))]).trial)
    return None


def _input_files(schedule: Schedule) -> set[Path]:
    cells = {trial.cell for trial in schedule.trials}
    named = {value for cell in cells for key, value in cell.settings.items() if is_path(key)}
    return {Path(str(value)).expanduser().resolve() for value in named if value}


def _free_path(folder: Path, stem: str) -> Path:
    """Ours have been removed, so any file that is in the way is the user's."""
    suffixes: Iterable[str] = chain(["", ".out"], (f".out{number}" for number in count(2)))
    paths = (folder / f"{stem}{suffix}.csv" for suffix in suffixes)
    return next(path for path in paths if not path.exists())


def _checksum(path: Path) -> str | None:
    with reading(path):
        return digest(path.read_bytes()) if path.is_file() else None


def _csv(columns: Columns) -> bytes:
    return csv_bytes(columns, columns.values())
