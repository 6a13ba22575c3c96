"""The process that follows campaigns' stores and copies what is new to MLflow.

It reads one line of JSON that names its targets. A second line tells it to catch up and end.
If its input closes first, or its parent is gone, it ends after the runs in hand.
Its first argument is that parent's id. A second lets it trust an experiment that looks complete.
It answers with lines of JSON: how many trials MLflow has, or why it cannot be reached.
"""

import json
import os
import select
import sys
import threading
import time
from collections.abc import Mapping
from contextlib import ExitStack

from sweep.store.campaign import Store
from sweep.support.files import digest
from sweep.support.locks import holding
from sweep.tracking.errors import cause_of, is_lasting
from sweep.tracking.experiment import Backend, Experiment, manifest_tags
from sweep.tracking.opening import open_backend
from sweep.tracking.runs import COMPLETE_TAG

_POLL_SECONDS, _RETRY_SECONDS = 0.2, 3.0


class CampaignMirror:
    def __init__(self, root: str, name: str, uri: str, experiment: str) -> None:
        self.store = Store(root, name)
        self._uri, self._name = uri, experiment
        self._experiment: Experiment | None = None
        self._through = 0
        self._statuses: dict[str, str] = {}
        self.mirrored: set[str] = set()
        self.remark: str | None = None
        self._is_trusted = False

    def reset(self) -> None:
        """After a failure, only MLflow knows what it has."""
        self._experiment, self._through = None, 0

    def catch_up(self, writer: "Writer", last: bool) -> None:
        if self._is_trusted:
            return
        is_first = self._experiment is None
        if self._experiment is None:
            self._backend = open_backend(self._uri)
            self.remark = self._backend.remark
            if writer.may_trust and self._looks_complete(self._backend):
                self._is_trusted = True
                return
            self._experiment = Experiment(self._backend, self._name)
        snapshot = self.store.snapshot(after=self._through)
        wanted = {trial for trial in snapshot.statuses if not self._experiment.has_finished(trial)}
        self._statuses |= snapshot.statuses
        self.mirrored |= snapshot.statuses.keys() - wanted
        if is_first or last:
            self._experiment.describe(self.store.manifest(), self.mirrored | wanted)
        for trials in self._experiment.record(snapshot.results(wanted) if wanted else ()):
            self.mirrored.update(trials)
            writer.tell()
            if writer.orphaned.is_set():
                return
        self._through = max(self._through, snapshot.through)
        if last:
            self._backend.settle()
            self._backend.set_tags({COMPLETE_TAG: self._digest(self._statuses)})

    def _looks_complete(self, backend: Backend) -> bool:
        """Three small requests, where listing would fetch every run whole."""
        statuses = self.store.snapshot(columns=()).statuses
        finished = sum(status == "finished" for status in statuses.values())
        is_complete = (
            (backend.find(self._name) or {}).get(COMPLETE_TAG) == self._digest(statuses)
            and backend.has_exactly(len(statuses))
            and backend.has_exactly(finished, "FINISHED")
        )
        self.mirrored.update(statuses if is_complete else ())
        return is_complete

    def _digest(self, statuses: Mapping[str, str]) -> str:
        return digest(repr((manifest_tags(self.store.manifest()), sorted(statuses.items()))))


class Writer:
    def __init__(
        self, targets: list[list[str]], parent: int | None = None, may_trust: bool = False
    ) -> None:
        self.may_trust, self._is_lasting = may_trust, False
        self._parent = parent or os.getppid()
        self._followers = [CampaignMirror(*target) for target in targets]
        self._ending, self.orphaned = threading.Event(), threading.Event()

    def run(self) -> None:
        threading.Thread(target=self._listen, daemon=True).start()
        with ExitStack() as locks:
            for follower in self._followers:
                locks.enter_context(holding(follower.store.mirror_lock_path))
            while not self.orphaned.is_set():
                last = self._ending.is_set()
                error = self._persist(last)
                self.tell(error, complete=last and not error and not self.orphaned.is_set())
                if last or (error and self._ending.is_set()):
                    return
                self._ending.wait(_RETRY_SECONDS if error else _POLL_SECONDS)

    def tell(self, error: str | None = None, complete: bool = False) -> None:
        state = {"mirrored": self._mirrored(), "error": error, "complete": complete}
        remarks = [follower.remark for follower in self._followers]
        line = json.dumps(state | {"remarks": remarks, "is_lasting": self._is_lasting})
        try:
            os.write(sys.stdout.fileno(), f"{line}\n".encode())
        except BrokenPipeError:
            self.orphaned.set()

    def _mirrored(self) -> int:
        return sum(len(follower.mirrored) for follower in self._followers)

    def _persist(self, last: bool) -> str | None:
        """Go on for as long as rounds that fail still get further."""
        before, begun = self._mirrored(), time.monotonic()
        error = self._round(last)
        # A quick failure, such as a deleted experiment, may be mended by starting afresh.
        is_hopeful = time.monotonic() - begun < _RETRY_SECONDS
        while error and (is_hopeful or self._mirrored() > before):
            before, is_hopeful = self._mirrored(), False
            error = self._round(last)
        return error

    def _round(self, last: bool) -> str | None:
        for follower in self._followers:
            try:
                follower.catch_up(self, last)
            except Exception as error:  # Whatever MLflow's trouble is, the campaign goes on.
                follower.reset()
                self._is_lasting = is_lasting(error)
                return cause_of(error)
        return None

    def _listen(self) -> None:
        # Not sys.stdin, whose lock would be held while the interpreter shuts down.
        # A fork of the parent keeps the input open, so its end alone does not tell.
        while os.getppid() == self._parent:
            if select.select([0], [], [], _POLL_SECONDS)[0]:
                if not os.read(0, 1):
                    break
                self._ending.set()
        self.orphaned.set()
        self._ending.set()


if __name__ == "__main__":
    # Whatever the user has set: MLflow would repeat the creation of a run without looking first.
    os.environ["MLFLOW_HTTP_REQUEST_MAX_RETRIES"] = "0"
    with open(0, "rb", buffering=0, closefd=False) as orders:
        Writer(json.loads(orders.readline() or "[]"), int(sys.argv[1]), len(sys.argv) > 2).run()
    # The driver is waiting, and nothing is left to write or to close.
    os._exit(0)
