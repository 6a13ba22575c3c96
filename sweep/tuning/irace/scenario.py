"""irace's scenario file, as far as it is `key = value`, and the instances that it names."""

import os
import re
from dataclasses import dataclass
from pathlib import Path

from engine.core.spelling import suggest
from sweep.support.errors import InputError
from sweep.tuning.irace.lines import Line, number, read_lines

_USED = """
    parameterFile forbiddenFile configurationsFile digits execDir trainInstancesDir
    trainInstancesFile testInstancesDir testInstancesFile targetRunner targetRunnerLauncher
    targetRunnerLauncherArgs targetCmdline targetRunnerTimeout maxExperiments minExperiments maxTime
    seed parallel deterministic boundMax boundPar targetRunnerRetries
"""
# They steer only irace's own search, or its own output.
_UNUSED = """
    logFile recoveryFile sampleInstances testNbElites testIterationElites testType firstTest
    eachTest blockSize confidence budgetEstimation minMeasurableTime loadBalancing quiet debugLevel
    softRestart softRestartThreshold elitist elitistNewInstances elitistLimit postselection
    nbIterations mu nbExperimentsPerIteration minNbSurvival nbConfigurations cappingType
    cappingAfterFirstTest boundType boundDigits boundAsTimeout
"""
# Each is refused if it is switched on.
_UNSUPPORTED = {
    "targetEvaluator": "Let the target runner print the cost",
    "capping": "Set capping = 0, and each run gets boundMax as its bound",
    "repairConfiguration": "Rule bad settings out under [forbidden]",
    "targetRunnerParallel": "Use parallel, or executor=ray",
    "targetRunnerData": "Let the target runner read its data itself",
    "mpi": "Leave it out, and give executor=ray with executor.address",
    "batchmode": "Leave it out, and give executor=ray with executor.address",
    "aclib": "Write a target runner that prints the cost",
}
_KEYS = (*_USED.split(), *_UNUSED.split(), *_UNSUPPORTED)
_ASSIGNMENT = re.compile(r"([A-Za-z.][\w.]*)\s*(?:=|<-)(.*)")
_TEXT = re.compile(r"""(["'])((?:\\["'\\]|(?!\1)[^\\])*)\1""")
_CONSTANTS = {"TRUE": 1.0, "T": 1.0, "FALSE": 0.0, "F": 0.0, "NA": "", "NULL": ""}


@dataclass(frozen=True)
class Scenario:
    path: Path
    values: dict[str, str | float]
    lines: dict[str, Line]

    def error(self, key: str, message: str) -> InputError:
        line = self.lines.get(key)
        return line.error(f"{key}: {message}") if line else InputError(f"{self.path}: {message}.")

    def text(self, key: str, default: str = "") -> str:
        if not isinstance(value := self.values.get(key, default), str):
            raise self.error(key, "it takes text. Put the value in quotes")
        return value

    def number(self, key: str) -> float:
        """Zero if it is not set, as in irace."""
        value = self.values.get(key) or 0.0
        found = number(value) if isinstance(value, str) else value
        if found is None or found < 0:
            raise self.error(key, "it takes a number, from 0 up. Correct the value")
        return found

    def whole(self, key: str) -> int:
        if not self.number(key).is_integer():
            raise self.error(key, "it takes a whole number. Round it")
        return int(self.number(key))

    def located(self, key: str, default: str = "") -> Path | None:
        """Its path, which need not exist. A relative one starts at the scenario's folder."""
        if not (text := self.text(key, default)):
            return None
        return Path(os.path.normpath(self.path.parent / os.path.expanduser(text)))  # noqa: PTH111

    def file(self, key: str, default: str = "") -> Path | None:
        path = self.located(key, default)
        if path and not os.path.isfile(path):  # noqa: PTH113
            raise self.error(key, f"there is no file {path}. Set {key} to one that exists")
        return path

    def folder(self, key: str, default: str = "") -> Path | None:
        path = self.located(key, default)
        if path and not os.path.isdir(path):  # noqa: PTH112
            raise self.error(key, f"there is no folder {path}. Make it, or correct {key}")
        return path

    def unused(self) -> list[str]:
        return [key for key in self.values if key in _UNUSED.split()]


def is_scenario(path: str) -> bool:
    """Whether a file is one of irace's scenarios. It may have any name."""
    if path.lower().endswith((".yaml", ".yml")) or not os.path.isfile(path):  # noqa: PTH113
        return False
    lines = read_lines(Path(path), quotes_hold_hashes=True)
    found = (_ASSIGNMENT.fullmatch(line.text) for line in lines)
    return any(found) or any(line.text.startswith("source(") for line in lines)


def read_scenario(path: Path) -> Scenario:
    scenario = Scenario(path, {}, {})
    for line in read_lines(path, quotes_hold_hashes=True):
        found = _ASSIGNMENT.fullmatch(line.text.removesuffix(";"))
        if not found or (value := _literal(found[2].strip())) is None:
            raise line.error(
                f"R code is not supported: {line.text[:100]}. Write key = value, with a number or "
                "text in straight quotes, and put a runner in a file of its own"
            )
        if not (key := found[1]).startswith("."):
            if key not in _KEYS:
                raise line.error(f"irace has no key {key[:100]}. {suggest(key, _KEYS)}")
            scenario.values[key], scenario.lines[key] = value, line
    for key, remedy in _UNSUPPORTED.items():
        if scenario.values.get(key) not in (None, "", "0", 0):
            raise scenario.lines[key].error(f"{key} is not supported. {remedy}")
    return scenario


def _literal(text: str) -> str | float | None:
    if found := _TEXT.fullmatch(text):
        return re.sub(r"\\(.)", r"\1", found[2])
    return _CONSTANTS.get(text, number(text))  # type: ignore[return-value]
