"""The saved state of unfinished trials. One that is lost only costs time."""

import json
from contextlib import suppress
from pathlib import Path

from sweep.core.files import atomically
from sweep.core.job import Job, Progress
from sweep.core.trial import Trial, digest
from sweep.core.version import __version__


class Checkpoints:
    def __init__(self, campaign_folder: Path) -> None:
        self._folder = campaign_folder / "checkpoints"
        self._saved = {path.name for path in self._folder.glob("[!.]*")}

    def save(self, job: Job) -> None:
        state, *counts = job.progress
        header = [__version__, digest(state), *counts]
        with atomically(self._folder / job.trial.id) as file:
            file.write(json.dumps(header).encode() + b"\n" + state)
        self._saved.add(job.trial.id)

    def resume(self, trial: Trial) -> Job:
        """The trial's job: from its checkpoint, if there is a whole one from this release."""
        if self._saved and trial.id in self._saved:
            header, _, state = (self._folder / trial.id).read_bytes().partition(b"\n")
            with suppress(ValueError, TypeError):
                version, checksum, *counts = json.loads(header)
                if (version, checksum) == (__version__, digest(state)):
                    return Job(trial, Progress(state, *counts))
        return Job(trial)

    def discard(self, trial: str) -> None:
        if trial in self._saved:
            (self._folder / trial).unlink(missing_ok=True)
            self._saved.remove(trial)
