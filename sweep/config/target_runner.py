"""The further keys of a program that follows irace's protocol."""

import math
import os
from collections.abc import Collection
from dataclasses import replace
from typing import Any, ClassVar, Literal

from pydantic import Field, create_model

from sweep.config.grid import GivenValue
from sweep.config.groups import ConfigSection
from sweep.config.parameters import field_name, parameter_name
from sweep.config.program import ProgramParameters, program_section
from sweep.tasks.target_runner import FILLED, TargetRunnerTask, as_argument


class RunnerParameters(ProgramParameters):
    """Beside its placeholders.

    Args:
        exec_dir: The working folder of all runs, from `program_path`.
        retries: Further calls of a runner that fails.
        bound_max: A cost that reaches it counts as `bound_par` times it.
    """

    home: ClassVar[str]

    protocol: Literal["irace"]
    exec_dir: str | None = None
    retries: int = Field(0, ge=0, le=100)
    bound_max: float | None = Field(None, gt=0)
    bound_par: float = Field(1, ge=1)

    def task(self, option: str) -> TargetRunnerTask:
        values = {
            parameter_name(field): value
            for field, value in vars(self).items()
            if field not in RunnerParameters.model_fields
        }
        absent = {name for name, value in values.items() if value is None}
        bound = self.bound_max or math.inf
        return TargetRunnerTask(
            self.parsed_command.without(absent),
            values,
            written={
                name: as_argument(values[name]) for name in values.keys() - absent - {"instance"}
            },
            exec_dir=self.exec_dir and os.path.abspath(os.path.join(self.home, self.exec_dir)),  # noqa: PTH100, PTH118
            retries=self.retries,
            late_cost=(bound, bound * self.bound_par),
        )


def program_or_runner_section(given: GivenValue, keys: Collection[str]) -> ConfigSection:
    section = program_section(given, keys)
    assert issubclass(section.settings, ProgramParameters)
    command = section.settings.parsed_command
    if "program.protocol" not in keys or "protocol" in command.names():
        return section
    names = [name for name in command.names() if name not in FILLED]
    if taken := RunnerParameters.model_fields.keys() & names:
        raise ValueError(f"irace's protocol has a key {min(taken)} of its own. Rename yours")
    fields: dict[str, Any] = {field_name(name, RunnerParameters): (Any, ...) for name in names}
    parameters = create_model("Placeholders", __base__=RunnerParameters, **fields)
    parameters.parsed_command, parameters.home = command, next(iter(given.folders), ".")
    return replace(section, settings=parameters)
