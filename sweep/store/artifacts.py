"""The files that trials keep: a folder for each trial that left any."""

import errno
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from sweep.store.checkpoints import TRIAL_ID
from sweep.support.errors import StocksweepError
from sweep.support.files import (
    PARTIAL,
    atomically,
    draft_of,
    file_stem,
    names_in,
    remove_if_empty,
    remove_tree,
)


class Artifacts:
    """Each writer has drafts of its own, so a trial's folder never mixes two tries' files."""

    def __init__(self, campaign_folder: Path) -> None:
        self._folder = campaign_folder / "artifacts"

    def of(self, trial: str) -> Path:
        return self._folder / file_stem(trial)

    def write(self, trial: str, files: Mapping[str, bytes]) -> None:
        """The trial's folder appears whole, in place of any that it had."""
        with self._changing(), self._draft() as draft:
            for name, content in files.items():
                if not (draft / name).resolve().is_relative_to(draft.resolve()):
                    raise OSError(f"the name {name!r} leads out of its trial's folder")
                with atomically(draft / name) as file:
                    file.write(content)
            self._discard(trial)
            try:
                if files:
                    draft.rename(self.of(trial))
            except OSError as error:
                # Unless another writer has just put its own there.
                if error.errno not in (errno.ENOTEMPTY, errno.EEXIST):
                    raise

    def trials(self) -> set[str]:
        return set(filter(TRIAL_ID.fullmatch, names_in(self._folder)))

    def stamp(self, trial: str) -> tuple[int, int] | None:
        """It changes whenever the trial's folder is replaced. None if there is no folder."""
        with self._changing(), suppress(FileNotFoundError):
            state = self.of(trial).lstat()
            return state.st_ino, state.st_mtime_ns
        return None

    def remove(self, trials: Collection[str]) -> None:
        with self._changing():
            for trial in self.trials().intersection(trials):
                self._discard(trial)
        remove_if_empty(self._folder)

    def dissolve(self) -> None:
        """Remove what killed writers left, on any machine."""
        with self._changing():
            for draft in self._folder.glob(f".*{PARTIAL}"):
                remove_tree(draft)
        remove_if_empty(self._folder)

    def _discard(self, trial: str) -> None:
        with self._draft() as draft, suppress(FileNotFoundError):
            self.of(trial).rename(draft)

    @contextmanager
    def _draft(self) -> Iterator[Path]:
        draft = draft_of(self._folder / "draft")
        try:
            yield draft
        finally:
            remove_tree(draft)

    @contextmanager
    def _changing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise StocksweepError(
                f"cannot change {self._folder}: {error.strerror or error}. "
                "Free some space or mend the folder, then run the command again."
            ) from None
