"""A program's placeholders as keys of the config, and the keys that say how to read its runs."""

import re
from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, ClassVar

from pydantic import AfterValidator, Field, create_model, field_validator

from sweep.config.command_files import names_files_in, with_files
from sweep.config.grid import GivenValue, Grid, axis
from sweep.config.groups import ConfigSection
from sweep.config.instances import InstanceSet
from sweep.config.parameters import Parameters, field_name, parameter_name
from sweep.core.result import RETURNED
from sweep.core.trial import show
from sweep.support.files import digest
from sweep.tasks.command import Command
from sweep.tasks.printed import compiled
from sweep.tasks.program import MEASURED, Penalty, ProgramTask
from sweep.usercode.parcels import Parcel

_PARSE = "parse."
# The names of metrics that get PAR10 without being asked.
_TIME = re.compile(r"(?i)(.*[._])?(seconds|(run|cpu|wall)?time|duration)")
_USUAL_PENALTY = 10.0


class ProgramParameters(Parameters):
    """The base of a command's placeholders, each of which is a key."""

    prefix: ClassVar[str] = "program."
    parsed_command: ClassVar[Command]

    def task(self, option: str) -> ProgramTask:
        values = {parameter_name(field): value for field, value in vars(self).items()}
        absent = {name for name, value in values.items() if value is None}
        return ProgramTask(self.parsed_command.without(absent), values)


class ProgramOptions(InstanceSet):
    """With a field `parse.<metric>` for each pattern that is given."""

    program_path: str | None = None
    exit_codes: str = "0"
    timeout_penalty: float | None = Field(None, ge=1)

    @field_validator("exit_codes")
    @classmethod
    def check_codes(cls, text: str) -> str:
        codes = text.split("+")
        if not all(code.isdecimal() and int(code) < 256 for code in codes):
            raise ValueError("write whole numbers from 0 to 255, as in exit_codes=10,20")
        return "+".join(map(str, sorted(set(map(int, codes)))))

    def complete(
        self, task: ProgramTask, patterns: list[str], metric: str | None, limit: float | None
    ) -> ProgramTask:
        """`patterns` are the keys in the user's order. The first is the metric by default."""
        given = {key.removeprefix(_PARSE): getattr(self, key) for key in patterns}
        given = {name: pattern for name, pattern in given.items() if pattern is not None}
        metric = metric.removeprefix(RETURNED) if metric else next(iter(given), None)
        is_time = self.timeout_penalty or _TIME.fullmatch(metric or "")
        factor = self.timeout_penalty or _USUAL_PENALTY
        if self.timeout_penalty and not (metric and limit):
            raise GivenValue(factor).error(
                "timeout_penalty", "it needs executor.time_limit, and a metric such as cpu_seconds"
            )
        return replace(
            task,
            patterns=given,
            exit_codes=tuple(map(int, self.exit_codes.split("+"))),
            needs_number=metric not in MEASURED,
            penalty=Penalty(metric, limit, factor) if metric and limit and is_time else None,
        )


def pattern_keys(keys: Collection[str]) -> list[str]:
    return [key for key in keys if key.startswith(_PARSE) and key != _PARSE]


def options_section(keys: Collection[str]) -> ConfigSection:
    pattern = Annotated[str, AfterValidator(_checked_pattern)] | None
    fields: dict[str, Any] = dict.fromkeys(pattern_keys(keys), (pattern, None))
    options = create_model("Options", __base__=ProgramOptions, **fields)
    return ConfigSection("problem", None, options, {})


def _checked_pattern(pattern: str) -> str:
    compiled(pattern)
    return pattern


def program_section(given: GivenValue, keys: Collection[str]) -> ConfigSection:
    command = Command.parse(option := show(given.value))
    command = with_files(command, Path(_home(given)).expanduser())
    names = [name for name in command.names() if name != "seed"]
    fields: dict[str, Any] = {field_name(name, ProgramParameters): (Any, ...) for name in names}
    parameters = create_model("Placeholders", __base__=ProgramParameters, **fields)
    parameters.parsed_command = command
    code = digest("".join(parcel.digest for parcel in command_parcels(command)))
    return ConfigSection("program", option, parameters, {}, code)


def command_parcels(command: Command) -> list[Parcel]:
    return [word.file for word in command.words if isinstance(word.file, Parcel)]


def with_program_path(grid: Grid) -> Grid:
    """Says where the command's files were found, so that a winner's file can say so too."""
    programs = grid.values("program")
    if not programs or grid.values("program_path"):
        return grid
    return grid | Grid((axis({"program_path": [GivenValue(_home(programs[0]))]}),))


def _home(given: GivenValue) -> str:
    """Beside the campaign file, or else in the current folder."""
    with suppress(ValueError):
        command = Command.parse(show(given.value))
        for folder in (*given.folders, "."):
            if names_files_in(command, folder):
                return folder
    return next(iter(given.folders), ".")
