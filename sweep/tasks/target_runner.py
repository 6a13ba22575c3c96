"""`program.protocol=irace`: a program that is called, and answers, as irace's target runners do."""

import json
import math
import os
import shlex
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path
from typing import Self

import numpy as np
from typing_extensions import override

from sweep.core.task import Output, Turn
from sweep.support.files import digest
from sweep.tasks.command import Command, Word, as_word
from sweep.tasks.current import seed_of
from sweep.tasks.function import output_of
from sweep.tasks.launch import OUTPUTS, Ended
from sweep.tasks.program import ProgramFailed, ProgramTask
from sweep.usercode.parcels import Parcel, files_under, local

# Placeholders that we fill, and that are no parameters.
FILLED = ("setting_number", "instance_number", "seed")
# An instance with this suffix holds one line of irace's list: its `number` and its `words`.
LISTED = ".irace"
_IN_FOLDER = 'cd "$0" && exec "$@"'
_MOST_BYTES = 10_000


@dataclass(frozen=True)
class TargetRunnerTask(ProgramTask):
    # The parameters as text. Unlike in `values`, a file's name stays as it is written.
    written: Mapping[str, str] = field(default_factory=dict)
    # Where all runs work. With None, each has its own folder.
    exec_dir: str | None = None
    retries: int = 0
    # A cost that reaches the first number counts as the second.
    late_cost: tuple[float, float] = (math.inf, math.inf)
    instance_number: int = 1

    def with_instance(self, instance: object) -> Self:
        task = super().with_instance(instance)
        if not isinstance(instance, Parcel):
            return task
        folder = instance.origin.parents[len(Path(str(self.values["instance"])).parts) - 1]
        return replace(task, instance_number=_numbers(folder).get(instance.origin, 1))

    def command_line(self) -> str:
        marks = {name: f"{{{name}}}" for name in (*FILLED, "instance")}
        words = [
            part if part in marks.values() else shlex.quote(part)
            for word in self.command.words
            for part in self._parts(word, marks, as_typed=True)
        ]
        return " ".join(words)

    def run(self, instance: None, turn: Turn) -> Output:
        marks = self._marks(max(seed_of(turn.streams), 1))
        words = [part for word in self.command.words for part in self._parts(word, marks)]
        start = ["/bin/sh", "-c", _IN_FOLDER, self.exec_dir] if self.exec_dir else []
        # Each word goes as a value, in which nothing is taken for a placeholder.
        values = {f"word{place}": word for place, word in enumerate([*start, *words])}
        command = Command(tuple(Word(f"{{{name}}}") for name in values))
        call = replace(self, command=command, values=values)
        for _ in range(self.retries):
            with suppress(ProgramFailed):
                return ProgramTask.run(call, instance, turn)
        return ProgramTask.run(call, instance, turn)

    def _marks(self, seed: int) -> dict[str, str]:
        """A setting's number follows from its values, so no order of the trials changes it."""
        number, words = str(self.instance_number), [str(local(self.values.get("instance")))]
        if words[0].endswith(LISTED):
            listed = json.loads(Path(words[0]).read_bytes())
            number, words = listed["number"], listed["words"]
        return {
            "setting_number": str(1 + int(digest(repr(sorted(self.written.items()))), 16) % 10**9),
            "instance_number": number,
            "seed": str(seed),
            "instance": shlex.join(words),
        }

    def _parts(self, word: Word, marks: Mapping[str, str], as_typed: bool = False) -> list[str]:
        """As in irace, spaces in a value separate words, and an empty value vanishes."""
        if isinstance(word.file, Parcel):
            typed = word.file.installed_as or f"./{os.path.relpath(word.file.origin)}"
            return [word.text + (typed if as_typed else word.file.path())]
        text = word.filled({**self.written, **marks})
        return shlex.split(text) if word.names() else [text]

    @override
    def _output(self, ended: Ended, folder: Path, limit: float) -> Output:
        self._require_success(ended, limit)
        cost, *time = _printed_numbers(folder)
        if math.isinf(cost):
            raise ValueError(f"the target runner rejected this setting by printing {cost}")
        metrics = {"cost": self.late_cost[1] if cost >= self.late_cost[0] else cost}
        metrics |= {"time": time[0]} if time else {}
        return output_of(metrics | ended.measured())


def as_argument(value: object) -> str:
    """irace writes a number without an exponent, and without trailing zeros."""
    if isinstance(value, float):
        return np.format_float_positional(value + 0.0, trim="-")
    return as_word(value)


@lru_cache(maxsize=8)
def _numbers(folder: Path) -> dict[Path, int]:
    return {path: number for number, path in enumerate(files_under(folder), 1)}


def _printed_numbers(folder: Path) -> list[float]:
    words = []
    for name in OUTPUTS:
        with (folder / name).open("rb") as file:
            words += file.read(_MOST_BYTES).split()
    try:
        numbers = list(map(float, words))
    except ValueError:
        numbers = []
    if len(numbers) not in (1, 2) or any(map(math.isnan, numbers)):
        raise ValueError("the target runner must print its cost, perhaps a time, and nothing else")
    return numbers
