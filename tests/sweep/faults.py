"""A user's module that misbehaves on request. Tests copy it to their own folder."""

import ctypes
import os
import signal
import sys
import time
import traceback
from contextlib import suppress
from pathlib import Path

import numpy as np

import engine


class Bowl(engine.ProblemSettings):
    """Files in `folder` steer the faults, so that a calm run is the very same trial."""

    folder: str
    fault: str = "none"
    pause: float = 0.02

    def build(self, streams):
        return Instance(self, streams)


class Instance(engine.Problem):
    def __init__(self, settings, streams):
        super().__init__([0] * 4, [1] * 4)
        self.centre = streams.generator("centre").random(4)
        self.folder, self.fault, self.pause = Path(settings.folder), settings.fault, settings.pause

    def evaluate(self, candidates):
        if (self.folder / "armed").exists():
            self.misbehave()
        return -np.square(candidates - self.centre).sum(axis=1)

    def misbehave(self):
        # A worker's parent is its node's raylet.
        (self.folder / f"node-{os.getppid()}").touch()
        if self.fault == "raise":
            raise ArithmeticError("on purpose")
        if self.fault == "exit":
            sys.exit(0)
        if self.fault == "print" and self.first():
            print("from Python")
            ctypes.CDLL(None).puts(b"from C")
            os.system("echo from a child")
            print("x" * 10**6, file=sys.stderr)
        while self.fault == "retry":
            with suppress(Exception):
                time.sleep(600)
        if self.fault == "hang":
            # As in compiled code, where no signal's handler runs.
            signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGALRM])
            time.sleep(600)
        if self.fault == "crash" or (self.fault == "crash_once" and self.first()):
            os.kill(os.getpid(), signal.SIGKILL)
        if self.fault == "crash_helper" and is_helper() and self.first():
            os.kill(os.getpid(), signal.SIGKILL)
        awaits_helper = self.fault == "crash_helper" and not (self.folder / "struck").exists()
        if self.fault == "slow" or awaits_helper:
            time.sleep(self.pause)

    def first(self):
        try:
            (self.folder / "struck").touch(exist_ok=False)
        except FileExistsError:
            return False
        return True


def is_helper():
    return any(frame.f_code.co_name == "apply" for frame, _ in traceback.walk_stack(None))
