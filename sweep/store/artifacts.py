"""The files that trials keep: a folder for each trial that left any."""

import shutil
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from sweep.store.checkpoints import TRIAL_ID
from sweep.support.errors import StocksweepError
from sweep.support.files import PARTIAL, atomically, names_in, remove_if_empty


class Artifacts:
    """Only the holder of the campaign's lock may change them."""

    def __init__(self, campaign_folder: Path) -> None:
        self._folder = campaign_folder / "artifacts"

    def of(self, trial: str) -> Path:
        return self._folder / trial

    def write(self, trial: str, files: Mapping[str, bytes]) -> None:
        """The trial's folder appears whole, in place of any that it had."""
        with self._changing():
            draft = self._draft()
            for name, content in files.items():
                if not (draft / name).resolve().is_relative_to(draft.resolve()):
                    raise OSError(f"the name {name!r} leads out of its trial's folder")
                with atomically(draft / name) as file:
                    file.write(content)
            if self.of(trial).exists():
                shutil.rmtree(self.of(trial))
            if files:
                draft.rename(self.of(trial))

    def trials(self) -> set[str]:
        return set(filter(TRIAL_ID.fullmatch, names_in(self._folder)))

    def remove(self, trials: Collection[str]) -> None:
        with self._changing():
            for trial in self.trials().intersection(trials):
                self.of(trial).rename(self._draft())
            self._draft()
        remove_if_empty(self._folder)

    def _draft(self) -> Path:
        """A free name, cleared of what a killed command left under it."""
        draft = self._folder / f".draft{PARTIAL}"
        if draft.is_symlink():
            draft.unlink()
        elif draft.exists():
            shutil.rmtree(draft)
        return draft

    @contextmanager
    def _changing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise StocksweepError(
                f"cannot change {self._folder}: {error.strerror or error}. "
                "Free some space or mend the folder, then run the command again."
            ) from None
