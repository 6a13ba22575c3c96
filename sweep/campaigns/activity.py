"""What a running command is doing, in a file that `sweep status` reads."""

import json
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from sweep.campaigns.progress import ProgressDisplay
from sweep.execution.backlog import Backlog

ACTIVITY_FILE = ".activity.json"
_WRITE_SECONDS = 1.0
# An older file was left by a command that was killed.
_STALE_SECONDS = 10.0


@contextmanager
def published(
    folders: Sequence[Path], display: ProgressDisplay, backlog: Backlog
) -> Iterator[None]:
    """From a thread, because a serial run does not come up for air during a trial."""
    ended = threading.Event()

    def publish() -> None:
        while not ended.wait(_WRITE_SECONDS):
            jobs = list(backlog.running.values())
            running = [f"{job.trial.cell.label} #{job.trial.replicate}" for job in jobs]
            text = json.dumps(display.pace()._asdict() | {"running": running})
            for folder in folders:
                with suppress(OSError):
                    draft = folder / f"{ACTIVITY_FILE}.partial"
                    draft.write_text(text)
                    draft.replace(folder / ACTIVITY_FILE)

    thread = threading.Thread(target=publish, daemon=True)
    thread.start()
    try:
        yield
    finally:
        ended.set()
        thread.join()
        for folder in folders:
            with suppress(OSError):
                (folder / ACTIVITY_FILE).unlink()


def read_activity(folder: Path) -> dict[str, Any] | None:
    """None unless a command is running trials."""
    with suppress(OSError, ValueError):
        if time.time() - (folder / ACTIVITY_FILE).stat().st_mtime < _STALE_SECONDS:
            return dict(json.loads((folder / ACTIVITY_FILE).read_text()))
    return None
