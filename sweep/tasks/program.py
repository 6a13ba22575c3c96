"""`program='./solve {instance}'`: one run of a command-line program."""

import math
import os
import shlex
import signal
import tempfile
from collections.abc import Collection, Mapping
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple, Self

from engine.core.streams import Streams
from sweep.core.task import Output, Task, Turn
from sweep.support.errors import StocksweepError
from sweep.tasks.command import Command, as_word
from sweep.tasks.current import current_trial, seed_of
from sweep.tasks.function import output_of
from sweep.tasks.launch import MOST_OUTPUT, Ended, launch
from sweep.tasks.printed import last_lines, read_values, shorten_outputs
from sweep.usercode.parcels import Parcel, local

# What we measure ourselves. A campaign that is judged by one needs no number from the program.
MEASURED = ("cpu_seconds", "seconds", "peak_memory_mb")
KILLED = "the program was ended by a signal: Killed. Perhaps it ran out of memory"


class ProgramFailed(Exception):
    """Its text has no empty line, so that all of it is shown as the trial's reason."""


class Penalty(NamedTuple):
    """A run that passes the limit gets `factor` times the limit as its `metric`."""

    metric: str
    limit: float
    factor: float


@dataclass(frozen=True)
class ProgramTask(Task[None]):
    command: Command
    # By placeholder. An instance's file is a `Parcel`.
    values: Mapping[str, object]
    patterns: Mapping[str, str] = field(default_factory=dict)
    exit_codes: tuple[int, ...] = (0,)
    needs_number: bool = True
    penalty: Penalty | None = None

    competing = ("program",)

    def with_instance(self, instance: object) -> Self:
        return replace(self, values={**self.values, "instance": instance})

    def command_line(self) -> str:
        """This setting's command, for any instance and seed."""
        values = {**self.values, "instance": "{instance}", "seed": "{seed}"}
        words = [word.filled(values) + _as_typed(word.file) for word in self.command.words]
        text = self.command.as_text(words)
        return text.replace("'{instance}'", "{instance}").replace("'{seed}'", "{seed}")

    def build(self, streams: Streams) -> None:
        return None

    def check(self, streams: Collection[Streams]) -> None:
        for name in self.command.script_names():
            value = self.values.get(name, 0)
            if shlex.quote(text := as_word(getattr(value, "origin", value))) != text:
                raise ValueError(
                    f"the shell would read {text!r} as code. Pass it after the script, as in "
                    f"""sh -c 'solve "$1"' sh {{{name}}}"""
                )

    def run(self, instance: None, turn: Turn) -> Output:
        values = {name: local(value) for name, value in self.values.items()}
        values["seed"] = seed_of(turn.streams)
        words = [word.filled(values) + str(local(word.file) or "") for word in self.command.words]
        own, source = (words[:-1], words[-1]) if self.command.has_input else (words, os.devnull)
        limit = self.penalty.limit if self.penalty else turn.time_limit
        with ExitStack() as stack:
            folder = _folder(stack)
            stack.callback(shorten_outputs, folder)
            ended = launch(own, source, folder, limit)
            try:
                return self._output(ended, folder, limit or math.inf)
            except (ValueError, TypeError) as error:
                status = "" if ended.status is None else f"\nStatus: {ended.status}"
                raise ProgramFailed(
                    f"{error}.\nCommand: {self.command.as_text(words)}{status}\n"
                    + last_lines(folder)
                ) from None

    def _output(self, ended: Ended, folder: Path, limit: float) -> Output:
        measured = ended.measured()
        is_late = ended.status is None and ended.seconds >= limit
        if self.penalty and is_late:
            output = output_of({self.penalty.metric: limit * self.penalty.factor})
        else:
            self._require_success(ended, limit)
            output = self._printed(folder) or output_of(measured)
        metrics = measured | dict(output.outcome.metrics)
        if self.penalty:
            # The trial's own `seconds` stay true, and this stands beside them.
            if self.penalty.metric == "seconds":
                metrics.setdefault("seconds", ended.seconds)
            if is_late := is_late or metrics.get(self.penalty.metric, 0) > limit:
                metrics[self.penalty.metric] = limit * self.penalty.factor
            if output.fitness_from == self.penalty.metric:
                output.fitness = -metrics[self.penalty.metric]
            metrics["timed_out"] = float(is_late)
        output.outcome.metrics.update(metrics)
        return output

    def _require_success(self, ended: Ended, limit: float) -> None:
        if ended.status is None and ended.seconds >= limit:
            raise ValueError(f"the program passed executor.time_limit={limit:g} s")
        if ended.status is None:
            raise ValueError(f"the program printed over {MOST_OUTPUT // 10**9} GB, the limit")
        # A shell reports its child's signal as a status above 128.
        if ended.status in {-signal.SIGKILL, 128 + signal.SIGKILL}.difference(self.exit_codes):
            raise ValueError(KILLED)
        if ended.status < 0:
            raise ValueError(
                f"the program was ended by a signal: {signal.strsignal(-ended.status)}"
            )
        if ended.status not in self.exit_codes:
            codes = ",".join(map(str, sorted({*self.exit_codes, ended.status})))
            raise ValueError(
                f"the program exited with status {ended.status}. "
                f"If that means success, add exit_codes={codes}"
            )

    def _printed(self, folder: Path) -> Output | None:
        try:
            return output_of(read_values(folder, self.patterns))
        except (ValueError, TypeError) as error:
            if self.needs_number or self.patterns:
                cause = str(error).replace("the function returned", "the program printed")
                raise ValueError(cause) from None
        return None


def _as_typed(file: object) -> str:
    if not isinstance(file, Parcel):
        return ""
    near = os.path.relpath(file.origin)
    return file.installed_as or (str(file.origin) if near.startswith("..") else f"./{near}")


def _folder(stack: ExitStack) -> Path:
    """The trial's. A task that runs outside any trial keeps nothing."""
    try:
        return current_trial().folder
    except StocksweepError:
        return Path(stack.enter_context(tempfile.TemporaryDirectory()))
