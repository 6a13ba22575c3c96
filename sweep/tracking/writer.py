"""The process that follows campaigns' stores and copies what is new to MLflow.

It reads one line of JSON that names its targets. A second line tells it to catch up and end.
If its input closes first, its parent is gone, and it ends after the run in hand.
It answers with lines of JSON: how many trials MLflow has, or why it cannot be reached.
"""

import json
import os
import sys
import threading
import time
from contextlib import ExitStack

from filelock import FileLock

from sweep.core.manifest import Manifest
from sweep.core.tracking_options import redacted
from sweep.store.campaign import Store
from sweep.tracking.client import open_client
from sweep.tracking.experiment import Experiment

_POLL_SECONDS, _RETRY_SECONDS = 0.2, 3.0


class CampaignMirror:
    def __init__(self, root: str, name: str, uri: str) -> None:
        self.store = Store(root, name)
        self._uri = uri
        self._experiment: Experiment | None = None
        self._manifest: Manifest | None = None
        self._through = 0
        self.mirrored: set[str] = set()

    def reset(self) -> None:
        """After a failure, only MLflow knows what it has."""
        self._experiment, self._through = None, 0

    def catch_up(self, writer: "Writer", last: bool) -> None:
        if self._experiment is None:
            self._experiment = Experiment(open_client(self._uri), self.store.name)
        if (last or not self._manifest) and (manifest := self.store.manifest()) != self._manifest:
            self._experiment.describe(manifest)
            self._manifest = manifest
        snapshot = self.store.snapshot(after=self._through)
        wanted = {
            trial
            for trial, status in snapshot.statuses.items()
            if not self._experiment.is_current(trial, status)
        }
        self.mirrored |= snapshot.statuses.keys() - wanted
        for result in snapshot.results(wanted) if wanted else ():
            if writer.orphaned.is_set():
                return
            self._experiment.record(result)
            self.mirrored.add(result.trial)
            writer.tell()
        self._through = max(self._through, snapshot.through)


class Writer:
    def __init__(self, targets: list[list[str]]) -> None:
        self._followers = [CampaignMirror(*target) for target in targets]
        self._ending, self.orphaned = threading.Event(), threading.Event()

    def run(self) -> None:
        threading.Thread(target=self._listen, daemon=True).start()
        with ExitStack() as locks:
            for follower in self._followers:
                locks.enter_context(FileLock(follower.store.mirror_lock_path))
            while not self.orphaned.is_set():
                last, begun = self._ending.is_set(), time.monotonic()
                error = self._round(last)
                # A quick failure, such as a deleted experiment, may be mended by starting afresh.
                if error and time.monotonic() - begun < _RETRY_SECONDS:
                    error = self._round(last)
                self.tell(error, complete=last and not error and not self.orphaned.is_set())
                if last or (error and self._ending.is_set()):
                    return
                self._ending.wait(_RETRY_SECONDS if error else _POLL_SECONDS)

    def tell(self, error: str | None = None, complete: bool = False) -> None:
        mirrored = sum(len(follower.mirrored) for follower in self._followers)
        line = json.dumps({"mirrored": mirrored, "error": error, "complete": complete})
        try:
            os.write(sys.stdout.fileno(), f"{line}\n".encode())
        except BrokenPipeError:
            self.orphaned.set()

    def _round(self, last: bool) -> str | None:
        for follower in self._followers:
            try:
                follower.catch_up(self, last)
            except Exception as error:  # Whatever MLflow's trouble is, the campaign goes on.
                follower.reset()
                return redacted(f"{type(error).__name__}: {error}".splitlines()[0])[:300]
        return None

    def _listen(self) -> None:
        # Not sys.stdin, whose lock would be held while the interpreter shuts down.
        while os.read(0, 1):
            self._ending.set()
        self.orphaned.set()
        self._ending.set()


if __name__ == "__main__":
    with open(0, "rb", buffering=0, closefd=False) as orders:
        Writer(json.loads(orders.readline() or "[]")).run()
