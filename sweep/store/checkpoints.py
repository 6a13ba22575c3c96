"""The saved state of unfinished trials. One that is lost only costs time."""

import json
import re
from contextlib import suppress
from pathlib import Path

from sweep.core.job import Job, Progress
from sweep.core.trial import Trial
from sweep.support.compatibility import CHECKPOINT_FORMATS
from sweep.support.files import atomically, digest, names_in, reading, remove

_TRIAL_ID = re.compile("[0-9a-f]{16}")
# Raise this only when the searches that are paused today can no longer be continued.
_FORMAT = 1


class Checkpoints:
    def __init__(self, campaign_folder: Path) -> None:
        self._folder = campaign_folder / "checkpoints"
        self._saved = set(filter(_TRIAL_ID.fullmatch, names_in(self._folder)))

    def trials(self) -> list[str]:
        return sorted(self._saved)

    def save(self, job: Job) -> None:
        state, *counts = job.progress
        header = [_FORMAT, digest(state), *counts]
        with atomically(self._folder / job.trial.id) as file:
            file.write(json.dumps(header).encode() + b"\n" + state)
        self._saved.add(job.trial.id)

    def resume(self, trial: Trial) -> Job:
        """The trial's job: from its checkpoint, if there is a whole one that can be read."""
        if self._saved and trial.id in self._saved:
            path = self._folder / trial.id
            with reading(path), suppress(FileNotFoundError, ValueError, TypeError):
                header, _, state = path.read_bytes().partition(b"\n")
                version, checksum, *counts = json.loads(header)
                if CHECKPOINT_FORMATS.get(version, version) == _FORMAT and checksum == digest(
                    state
                ):
                    return Job(trial, Progress(state, *counts))
        return Job(trial)

    def discard(self, trial: str) -> None:
        if trial in self._saved:
            remove(self._folder / trial)
            self._saved.remove(trial)
