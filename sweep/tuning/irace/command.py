"""The command line with which a scenario calls its target runner."""

import os
import re
import shlex
from pathlib import Path

from sweep.config.target_runner import RunnerParameters
from sweep.core.keys import is_text
from sweep.tasks.target_runner import FILLED, as_argument
from sweep.tuning.irace.parameters import Parameter, ParameterFile
from sweep.tuning.irace.scenario import Scenario

_USUAL = "{configurationID} {instanceID} {seed} {instance} {bound} {targetRunnerArgs}"
# Names that mean something else in a command, in a key or in an expression.
_TAKEN = {*FILLED, *RunnerParameters.model_fields, "instance", "and", "or", "not", "in", "is"}
_TAKEN |= {"true", "True", "false", "False", "null", "None", "inf"}


def own_names(space: ParameterFile) -> dict[str, str]:
    """For each parameter, its name in the campaign: its own, or that with underscores."""
    names: dict[str, str] = {}
    for name in space.parameters:
        own = re.sub(r"^(?=[\d.])|(?<=\.)(?=\.|$)", "_", name)
        if own in _TAKEN or is_text(f"program.{own}") or own.split(".")[-1] == "digest":
            own += "_"
        while own != name and (own in space.parameters or own in names.values()):
            own += "_"
        names[name] = own
    return names


def command(scenario: Scenario, space: ParameterFile) -> str:
    runner = scenario.file("targetRunner", "./target-runner")
    if not runner:
        raise scenario.error("targetRunner", "it is empty. Name the program that prints a cost")
    launcher, names = scenario.text("targetRunnerLauncher"), own_names(space)
    if not (launcher or os.access(runner, os.X_OK)):
        message = f"{runner} is not executable. Run chmod +x on it, or set targetRunnerLauncher"
        raise scenario.error("targetRunner", message)
    if "/" in launcher and (file := scenario.file("targetRunnerLauncher")):
        launcher = launcher if Path(launcher).is_absolute() else relative(file, scenario)
    bound = scenario.number("boundMax")
    words = {
        "configurationID": "{setting_number}",
        "instanceID": "{instance_number}",
        "seed": "{seed}",
        "instance": "{instance}",
        "bound": as_argument(bound) if bound else "",
        "targetRunner": _quoted(relative(runner, scenario)),
        "targetRunnerArgs": " ".join(_switch(p, names[p.name]) for p in space.parameters.values()),
    }
    template = _template(scenario, bool(launcher))
    if unknown := set(re.findall(r"\{(\w+)\}", template)) - words.keys():
        raise scenario.error("targetCmdline", f"irace has no {{{min(unknown)}}}. Remove it")
    template = template if bound else template.replace(" {bound}", "")
    text = re.sub(r"\{(\w+)\}", lambda found: words[found[1]], template)
    return f"{_quoted(launcher)} {text}" if launcher else text


def relative(path: Path, scenario: Scenario) -> str:
    """From the scenario's folder, so that moving all of it changes no trial's id."""
    return f"./{os.path.relpath(path, scenario.path.parent)}"


def _template(scenario: Scenario, has_launcher: bool) -> str:
    template = scenario.text("targetCmdline") or _USUAL
    for needed in ("{instance}", "{targetRunnerArgs}"):
        if needed not in template:
            raise scenario.error("targetCmdline", f"it lacks {needed}. Add that")
    # In irace 3, this stands for all arguments, and not only for the switches.
    if has_launcher and (older := scenario.text("targetRunnerLauncherArgs")):
        return older.replace("{targetRunnerArgs}", template)
    is_placed = has_launcher and "{targetRunner}" in template
    return template if is_placed else f"{{targetRunner}} {template}"


def _switch(parameter: Parameter, name: str) -> str:
    try:
        words = [_quoted(word) for word in shlex.split(parameter.switch + "\0")]
        for choice in parameter.choices:
            shlex.split(choice)
    except ValueError:
        message = f"{parameter.name}: its switch or a choice leaves a quote open. Close it"
        raise parameter.line.error(message) from None
    # The value is joined to the last word, which is empty if the switch ends in a space.
    start = shlex.split(words[-1])[0].removesuffix("\0")
    text = " ".join([*words[:-1], (shlex.quote(start) if start else "") + f"{{{name}}}"])
    return f"[{text}]" if parameter.condition and len(words) > 1 else text


def _quoted(word: str) -> str:
    return shlex.quote(re.sub(r"(?<!\$)\{[^\W\d][\w.-]*\}", r"{\g<0>}", word))
