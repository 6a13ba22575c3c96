"""`sweep.current_trial()`: how a trial's own code keeps files and curves."""

import operator
import os
import tempfile
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from copy import deepcopy
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, SupportsFloat, SupportsIndex

from sweep.core.result import Kept
from sweep.support.errors import StocksweepError
from sweep.support.wording import listing, printable
from sweep.tasks.folder import read_folder

# `import sweep` loads this module, and must not load NumPy.
if TYPE_CHECKING:
    from engine.core.streams import Streams
    from sweep.core.trial import Trial

MOST_POINTS, MOST_NAMES, _LONGEST_VALUE = 100_000, 1_000, 8_000
_LARGEST_STEP = 2**53

_own: ContextVar["Keeper | None"] = ContextVar("keeper", default=None)
# A thread that a trial starts does not inherit its context.
_running: list["Keeper"] = []


class CurrentTrial:
    """The trial that is running. Get it from `current_trial`."""

    def __init__(self, keeper: "Keeper") -> None:
        self._keeper = keeper

    @property
    def id(self) -> str:
        """Its id, as in the column `trial`."""
        return self._keeper.trial.id

    @property
    def replicate(self) -> int:
        """Its replicate's number, counted from 0."""
        return self._keeper.trial.replicate

    @property
    def run(self) -> int:
        """Its run's number within the replicate, counted from 0."""
        return self._keeper.trial.run

    @property
    def seed(self) -> int:
        """The seed of its replicate and run, which a function also gets as its parameter `seed`."""
        return seed_of(self._keeper.trial.run_streams)

    @property
    def folder(self) -> Path:
        """A folder of its own. What is left there is kept in `<root>/<name>/artifacts/<id>/`."""
        return self._keeper.folder()

    def log(self, /, step: SupportsIndex, **metrics: SupportsFloat) -> None:
        """Add a point to the curve of each metric. It replaces any that has the same step."""
        self._keeper.log(step, metrics)


def current_trial() -> CurrentTrial:
    """The trial that this code is running in. Any of the trial's threads may ask.

    Raises:
        StocksweepError: If no trial is running in this process.
    """
    return CurrentTrial(current_keeper())


def current_keeper() -> "Keeper":
    keeper = _own.get() or next(reversed(_running), None)
    if keeper is None or keeper.process != os.getpid():
        raise StocksweepError(
            "sweep.current_trial() works only inside a trial, and in the trial's own process. "
            "Run this code with sweep.run or sweep.tune. Give a child process the folder as an "
            "argument, and keep a search in one process with executor.split=never."
        )
    keeper.was_asked_for = True
    return keeper


def seed_of(streams: "Streams") -> int:
    """One run's seed, in a form that any library takes."""
    return int(streams.generator("function").integers(2**31))


def has_logged() -> bool:
    """Whether the running trial has logged a metric, which then stands for its result."""
    keeper = _own.get()
    return bool(keeper and keeper.points)


class Keeper:
    """Gathers what a trial keeps during one turn, on top of what it kept in earlier ones."""

    def __init__(self, trial: "Trial", earlier: Kept | None) -> None:
        self.trial, self.process = trial, os.getpid()
        self.was_asked_for = False
        self._kept = deepcopy(earlier) if earlier else Kept()
        self.points = sum(map(len, self._kept.curves.values()))
        self._scratch: tempfile.TemporaryDirectory[str] | None = None
        self._folder: Path | None = None
        self._lock, self._is_over = threading.Lock(), False

    @contextmanager
    def as_current(self) -> Iterator[None]:
        token = _own.set(self)
        _running.append(self)
        try:
            yield
        finally:
            _running.remove(self)
            _own.reset(token)
            self._is_over = True
            if self._scratch:
                self._scratch.cleanup()

    def folder(self) -> Path:
        with self._changing():
            if self._folder is None:
                self._scratch = tempfile.TemporaryDirectory(
                    prefix="stocksweep-trial-", ignore_cleanup_errors=True
                )
                self._folder = Path(self._scratch.name).resolve()
                for name, content in self._kept.files.items():
                    (self._folder / name).parent.mkdir(parents=True, exist_ok=True)
                    (self._folder / name).write_bytes(content)
            return self._folder

    def log(self, step: SupportsIndex | None, metrics: Mapping[str, SupportsFloat]) -> None:
        """Without a step, a point gets 0, or else the next step that is free."""
        whole = None if step is None else _step(step)
        values = {printable(name): _number(name, value) for name, value in metrics.items()}
        with self._changing():
            for name, value in values.items():
                _require_room(self._kept.curves, name, "curves")
                curve = self._kept.curves.get(name, {})
                at = _free_step(curve) if whole is None else whole
                if at not in curve and self.points == MOST_POINTS:
                    raise ValueError(
                        f"the trial logged over {MOST_POINTS:,} points, the limit. Log less often"
                    )
                self.points += at not in curve
                self._kept.curves.setdefault(name, curve)[at] = value

    def label(self, parameters: Mapping[str, str], tags: Mapping[str, str]) -> None:
        with self._changing():
            for kept, given in ((self._kept.parameters, parameters), (self._kept.tags, tags)):
                for name, value in given.items():
                    _require_room(kept, name, "parameters or tags")
                    kept[printable(name)] = printable(str(value))[:_LONGEST_VALUE]

    def close(self) -> tuple[Kept, Exception | None]:
        """All that was kept. If the files cannot be, none is, and the error says why."""
        with self._lock:
            self._is_over = True
        kept = self._kept
        if self._folder:
            kept.files = {}
            try:
                kept.files, left_out = read_folder(self._folder)
            except (OSError, ValueError, RuntimeError) as error:
                return kept, error
            if left_out:
                names = listing(left_out, 5)
                kept.notes = [f"Not kept, as they are no files within the folder: {names}."]
        return kept, None

    @contextmanager
    def _changing(self) -> Iterator[None]:
        if self.process != os.getpid():
            raise StocksweepError(
                "a trial keeps things only in its own process. "
                "Give a child process the folder as an argument, and log what it returns."
            )
        with self._lock:
            if self._is_over:
                raise StocksweepError(
                    "this trial has ended or was paused. Call sweep.current_trial() each time."
                )
            yield


def _require_room(kept: Mapping[str, object], name: str, kind: str) -> None:
    if len(kept) == MOST_NAMES and name not in kept:
        raise ValueError(f"the trial logged over {MOST_NAMES:,} {kind}, the limit")


def _free_step(curve: dict[int, float]) -> int:
    start = next(reversed(curve)) if 0 in curve else 0
    return next(step for step in count(start) if step not in curve)


def _step(step: SupportsIndex) -> int:
    try:
        whole = operator.index(step)
    except TypeError:
        raise TypeError(f"the step of log must be a whole number, and not {step!r:.80}") from None
    if abs(whole) > _LARGEST_STEP:
        raise ValueError("the step of log must be at most 2**53 in size")
    return whole


def _number(name: str, value: SupportsFloat) -> float:
    try:
        return value.__float__()
    except (AttributeError, TypeError, ValueError):
        raise TypeError(f"the logged '{name}' must be a number, and not {value!r:.80}") from None
