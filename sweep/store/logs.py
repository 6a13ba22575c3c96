"""What trials printed: a text file for each trial that printed anything."""

from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from sweep.support.files import file_stem, names_in, reading, remove, remove_if_empty

_MOST_BYTES = 2**20


class Logs:
    def __init__(self, campaign_folder: Path) -> None:
        self._folder = campaign_folder / "logs"

    def append(self, trial: str, text: str) -> None:
        """A log is never worth stopping a campaign for."""
        with suppress(OSError):
            self._folder.mkdir(exist_ok=True)
            with self._path(trial).open("ab") as file:
                if file.tell() < _MOST_BYTES:
                    file.write(text.encode(errors="replace"))

    def read(self, trial: str) -> str:
        with reading(self._path(trial)), suppress(FileNotFoundError):
            return self._path(trial).read_text(encoding="utf-8", errors="replace")
        return ""

    def remove(self, trials: Collection[str] | None) -> None:
        """None stands for all."""
        for name in names_in(self._folder):
            trial = name.removesuffix(".log")
            if trial != name and (trials is None or trial in trials):
                remove(self._path(trial))
        remove_if_empty(self._folder)

    def _path(self, trial: str) -> Path:
        return self._folder / f"{file_stem(trial)}.log"
