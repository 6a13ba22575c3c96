"""The driver's handle on the writer. That runs apart, so no worker ever waits for MLflow."""

import json
import os
import subprocess
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress

from sweep.core.tracking_options import Destination
from sweep.store.campaign import Store
from sweep.support.log import log

_TICK_SECONDS, _STOP_SECONDS = 0.1, 5.0


class Mirror:
    def __init__(
        self, targets: Sequence[tuple[Store, Destination]], may_trust: bool = False
    ) -> None:
        """With `may_trust`, an experiment that looks complete is not gone through run by run."""
        for store, _ in targets:
            store.fetch_files()
        self.mirrored = 0
        self.complete = False
        self.error: str | None = None
        # Whether the error says what to do, because waiting will not help.
        self.is_lasting = False
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "sweep.tracking.writer", str(os.getpid())]
            + ["trust"] * may_trust,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            bufsize=0,
            # Out of reach of Ctrl-C, so that it never leaves a run half written.
            start_new_session=True,
        )
        self._send(json.dumps([[str(store.root), store.name, *place] for store, place in targets]))
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()

    def finish(self, on_tick: Callable[[], None] = lambda: None) -> None:
        """Wait until MLflow has all that is stored, or has failed once more."""
        self._send("finish")
        while self._listener.is_alive():
            self._listener.join(_TICK_SECONDS)
            on_tick()
        if not self.complete and not self.error:
            self.error = f"its writer ended with status {self._process.wait()}"

    def close(self) -> None:
        """Stop after the runs in hand."""
        assert self._process.stdin
        self._process.stdin.close()
        try:
            self._process.wait(_STOP_SECONDS)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()
        self._listener.join()

    def _send(self, line: str) -> None:
        assert self._process.stdin
        with suppress(BrokenPipeError):
            self._process.stdin.write(f"{line}\n".encode())

    def _listen(self) -> None:
        assert self._process.stdout
        told = {None}
        with self._process.stdout as lines:
            for line in lines:
                # MLflow's plug-ins may print too.
                with suppress(ValueError, KeyError, TypeError):
                    state = json.loads(line)
                    self.mirrored, self.error = state["mirrored"], state["error"]
                    self.complete, self.is_lasting = state["complete"], state["is_lasting"]
                    for remark in set(state["remarks"]) - told:
                        told.add(remark)
                        log.warning(remark)
