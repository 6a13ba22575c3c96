"""Workers that are plain processes on this machine. They start much sooner than Ray."""

import codecs
import faulthandler
import os
import signal
import subprocess
import sys
import time
from contextlib import closing, suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection, Pipe, wait
from pathlib import Path
from typing import Any

import cloudpickle

from sweep.core.job import Job
from sweep.core.options import RayExecution
from sweep.execution.backlog import BatchOutcome
from sweep.execution.crew import TICK_SECONDS, Crew, Lost, Member, Workload
from sweep.execution.processes import kill_tree
from sweep.execution.resources import thread_variables
from sweep.execution.shortage import Shortage, kills_here
from sweep.execution.spool import take_spool
from sweep.execution.worker import Worker
from sweep.support.errors import StocksweepError
from sweep.usercode import modules

# Work of this length pays for starting more workers than the first.
PARALLEL_SECONDS = 1.0
# For a worker that is done, to run its modules' exit handlers and to flush their files.
_EXIT_SECONDS = 2.0
_PIPE_BYTES = 2**20
# Unlike multiprocessing's start, this does not run the user's script again.
_PROGRAM = "import sys; sys.path[:] = sys.argv[2:]; import sweep.execution.local as w; w.serve()"


def serve() -> None:
    """A worker's life: it is set up, and then answers each batch, or an empty greeting."""
    faulthandler.enable()
    connection = Connection(int(sys.argv[1]))
    os.set_inheritable(connection.fileno(), False)
    with suppress(EOFError, ConnectionError):
        time_limit, driver, sys.argv[:], code = connection.recv()
        modules.receive(code)
        with closing(Worker(time_limit, driver=driver, is_recallable=True)) as worker:
            while True:
                connection.send(worker.run(connection.recv()))


class _Process:
    """The driver's end of a worker. It has one call at a time, and so stands for that too."""

    def __init__(self, options: RayExecution) -> None:
        threads = thread_variables(options.cpus)
        self.connection, theirs = Pipe()
        with theirs:
            self.popen = subprocess.Popen(
                [sys.executable, "-u", "-c", _PROGRAM, str(theirs.fileno()), *map(str, sys.path)],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                bufsize=0,
                pass_fds=[theirs.fileno()],
                env={**os.environ, **threads, "PYTHONIOENCODING": "utf-8:replace"},
                # Ctrl-C is for the driver to handle.
                start_new_session=True,
            )
        decoder = codecs.getincrementaldecoder("utf-8")
        self.outputs: dict[Any, tuple[str, codecs.IncrementalDecoder]] = {
            getattr(self.popen, name): (name, decoder("replace")) for name in ("stdout", "stderr")
        }
        self.send((options.time_limit, os.getpid(), sys.argv, modules.shipment()))

    def send(self, value: Any) -> "_Process":
        # A worker that has died is noticed when its answer is awaited.
        with suppress(ConnectionError):
            self.connection.send_bytes(cloudpickle.dumps(value))
        return self

    def has_answered(self) -> bool:
        return self.connection.poll() or self.popen.poll() is not None

    def answer(self) -> BatchOutcome:
        with suppress(EOFError, OSError):
            if self.connection.poll():
                done: BatchOutcome = self.connection.recv()
                return done
        with suppress(subprocess.TimeoutExpired):
            self.popen.wait(_EXIT_SECONDS)
        status = self.popen.returncode or 0
        how = f"{signal.strsignal(-status)}" if status < 0 else f"it exited with status {status}"
        if status == -signal.SIGKILL:
            cause = f"its worker process died ({how}), perhaps because it ran out of memory"
            raise Lost(cause, Shortage.POSSIBLE)
        raise Lost(f"its worker process died ({how})")

    def relay(self) -> None:
        """Show what it has printed, on our own streams, which in a notebook are not files."""
        ready: list[Any] = wait(list(self.outputs), 0)
        for pipe in ready:
            name, decoder = self.outputs[pipe]
            if not (data := os.read(pipe.fileno(), _PIPE_BYTES)):
                del self.outputs[pipe]
                pipe.close()
            elif stream := getattr(sys, name):
                with suppress(OSError, ValueError):
                    stream.write(decoder.decode(data))
                    stream.flush()

    def kill(self) -> None:
        if self.popen.poll() is None:
            kill_tree(self.popen.pid)
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self.popen.pid, signal.SIGKILL)
        self.popen.wait()
        self.relay()
        for each in (self.connection, *self.outputs):
            each.close()


@dataclass(eq=False)
class _Fetched:
    """A recall, which on one machine is answered at once."""

    content: bytes | None


class LocalCrew(Crew):
    def __init__(self, options: RayExecution, places: int) -> None:
        super().__init__(options)
        self._places = places

    def begin(self, team: list[Member], batch: list[Job]) -> Any:
        return team[0].handle.send(batch)

    def _answer(self, member: Member, call: _Process) -> BatchOutcome:
        try:
            return call.answer()
        except Lost as error:
            if error.shortage and kills_here() > member.kills:
                raise Lost("the kernel killed its worker process", Shortage.CERTAIN) from None
            raise

    def _fetch_spool(self, member: Member, path: Path) -> _Fetched:
        return _Fetched(take_spool(path))

    def _spool(self, call: _Fetched) -> bytes | None:
        return call.content

    def close(self) -> None:
        deadline = time.monotonic() + _EXIT_SECONDS
        for member in self.idle:
            member.handle.connection.close()
        while self.idle:
            with suppress(subprocess.TimeoutExpired):
                self.idle.pop().handle.popen.wait(max(deadline - time.monotonic(), 0))
        super().close()

    def _capacity(self, work: Workload) -> int:
        return self._places if work.seconds_done + work.seconds_left > PARALLEL_SECONDS else 1

    def _launch(self) -> _Process:
        return _Process(self._options)

    def _greet(self, handle: _Process) -> _Process:
        return handle.send([])

    def _is_fit(self, member: Member, greeting: _Process) -> bool:
        try:
            member.kills = greeting.answer().kills
        except Lost as error:
            # One that was killed from outside may be replaced.
            if greeting.popen.returncode != -signal.SIGKILL:
                greeting.relay()
                raise StocksweepError(
                    f"no trial could start: {error}. executor=serial needs no other process."
                ) from None
            return False
        return True

    def _ready(self, calls: list[Any]) -> list[Any]:
        if fetched := [call for call in calls if isinstance(call, _Fetched)]:
            return fetched
        wait([each for call in calls for each in (call.connection, *call.outputs)], TICK_SECONDS)
        ready = [call for call in calls if call.has_answered()]
        for call in calls:
            call.relay()
        return ready

    def _kill(self, handle: _Process) -> None:
        handle.kill()
