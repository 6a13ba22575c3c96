"""A user's function that does its worst. Tests copy it to their own folder."""

import asyncio
import ctypes
import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import engine

HOME = Path(__file__).parent.parent
os.environ["SET_AT_IMPORT"] = "1"
os.chdir(HOME / "code")
# A default that can be neither copied nor sent.
LOCK = threading.Lock()


class MuteError(Exception):
    def __str__(self):
        raise ValueError


ERRORS = {
    "cancelled": asyncio.CancelledError(),
    "interrupt": KeyboardInterrupt(),
    "undecodable": OSError(os.fsdecode(b"caf\xe9")),
    "mute": MuteError(),
}


class Greedy(engine.ProblemSettings):
    items: list[int]

    def build(self, streams):
        os.chdir(HOME / "code")
        self.items.append(0)
        return Count(len(self.items))


class Count(engine.Problem):
    def __init__(self, count):
        super().__init__([0], [1])
        self.count = count

    def evaluate(self, candidates):
        return 0 * candidates[:, 0] + self.count


def square(x):
    return x * x


def start_jobs():
    """A shell's background job, a daemon, and a pool's fork. Their ids are left in a file."""
    script = "sleep 600 & echo $! >> pids; setsid sleep 600 & echo $! >> pids"
    subprocess.run(script, shell=True, cwd=HOME)
    pool = ProcessPoolExecutor(1, multiprocessing.get_context("fork"))
    with (HOME / "pids").open("a") as file:
        print(pool.submit(os.getpid).result(), file=file)
    return pool


def trial(act, items=(), lock=LOCK, seed=0):
    assert lock is LOCK
    found = {
        "fitness": 1,
        "pid": os.getpid(),
        "folder": str(Path.cwd()),
        "items": len(items),
        "imported": int(os.environ["SET_AT_IMPORT"]),
        "tainted": "TAINT" in os.environ or signal.getsignal(signal.SIGUSR1) == signal.SIG_IGN,
        "threads": sum(thread.name == "hanging" for thread in threading.enumerate()),
    }
    print("at work")
    if act in ERRORS:
        raise ERRORS[act]
    if act == "meddle":
        os.chdir("/")
        items.append(0)
        os.environ["TAINT"] = "1"
        signal.signal(signal.SIGUSR1, signal.SIG_IGN)
        sys.stdout = None
    if act == "thread":
        threading.Thread(target=time.sleep, args=[600], name="hanging").start()
    if act == "spawn":
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            found["fitness"] = pool.submit(square, 7).result()
    if act in ("jobs", "hang", "segfault"):
        pool = start_jobs()
    if act == "hang":
        (HOME / "hanging").touch()
        time.sleep(600 if (HOME / "armed").exists() else 0)
        (HOME / "woke").touch()
    if act == "segfault":
        ctypes.string_at(0)
    if act == "exit":
        os._exit(0)
    return found
