"""The saved state of unfinished trials. One that is lost only costs time."""

import json
import pickle
import re
from contextlib import suppress
from pathlib import Path

from sweep.core.job import Job, Progress
from sweep.core.trial import Trial
from sweep.support.compatibility import CHECKPOINT_FORMATS
from sweep.support.files import atomically, digest, names_in, reading, remove

TRIAL_ID = re.compile("[0-9a-f]{16}")
# Raise this only when the searches that are paused today can no longer be continued.
_FORMAT = 1


class Checkpoints:
    def __init__(self, campaign_folder: Path) -> None:
        self._folder = campaign_folder / "checkpoints"
        self._saved = set(filter(TRIAL_ID.fullmatch, names_in(self._folder)))

    def trials(self) -> list[str]:
        return sorted(self._saved)

    def save(self, job: Job) -> None:
        state, *counts, kept = job.progress
        body = state + pickle.dumps(kept) if kept else state
        # A further number says where the search ends, and what the trial has kept begins.
        header = [_FORMAT, digest(body), *counts, *([len(state)] if kept else [])]
        with atomically(self._folder / job.trial.id) as file:
            file.write(json.dumps(header).encode() + b"\n" + body)
        self._saved.add(job.trial.id)

    def resume(self, trial: Trial) -> Job:
        """The trial's job: from its checkpoint, if there is a whole one that can be read."""
        if self._saved and trial.id in self._saved:
            path = self._folder / trial.id
            with reading(path), suppress(FileNotFoundError, ValueError, TypeError):
                header, _, body = path.read_bytes().partition(b"\n")
                version, checksum, *counts = json.loads(header)
                is_readable = CHECKPOINT_FORMATS.get(version, version) == _FORMAT
                if is_readable and checksum == digest(body):
                    return Job(trial, _progress(body, *counts))
        return Job(trial)

    def discard(self, trial: str) -> None:
        if trial in self._saved:
            remove(self._folder / trial)
            self._saved.remove(trial)


def _progress(
    body: bytes, started: int, seconds: float, evaluations: int = 0, end: int | None = None
) -> Progress:
    kept = None if end is None else pickle.loads(body[end:])
    return Progress(body[:end], started, seconds, evaluations, kept)
