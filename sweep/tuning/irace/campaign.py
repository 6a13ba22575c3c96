"""From an irace scenario to an ordinary campaign."""

import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from engine.core.spelling import suggest
from sweep.config.campaign_file import read_dict
from sweep.config.expressions import TOKEN, parse
from sweep.config.request import Argument
from sweep.config.rule_checks import Domains
from sweep.config.sections import SectionCache
from sweep.config.values import escaped
from sweep.support.log import WARNING, log
from sweep.tuning.irace.command import command, own_names, relative
from sweep.tuning.irace.instances import instance_folder
from sweep.tuning.irace.lines import Line, read_lines
from sweep.tuning.irace.parameters import (
    Parameter,
    ParameterFile,
    Value,
    read_configurations,
    read_parameters,
)
from sweep.tuning.irace.scenario import Scenario, is_scenario, read_scenario
from sweep.usercode.in_memory import ObjectNames

Config = dict[str, Any]


def with_scenario(arguments: Sequence[Argument]) -> list[Argument]:
    """The arguments of a command, with a campaign in the place of a scenario's file."""
    first = arguments[0] if arguments else None
    if isinstance(first, str | os.PathLike) and is_scenario(os.fspath(first)):
        return [translate(read_scenario(Path(first))), *arguments[1:]]
    return list(arguments)


def translate(scenario: Scenario) -> Config:
    space = _space(scenario)
    names, home = own_names(space), scenario.path.absolute().parent
    config: Config = {"name": _name(scenario), "program": escaped(command(scenario, space))}
    config |= {"program_path": home} | _protocol(scenario)
    for name, parameter in space.parameters.items():
        config[f"program.{names[name]}"] = _domain(parameter, space.digits)
    config |= _rules(space, config)
    if not (instances := instance_folder(scenario, "train")):
        raise scenario.error("trainInstancesDir", "set trainInstancesDir or trainInstancesFile")
    config |= {"instances": instances, "metric": "cost", "direction": "minimize"}
    if tests := instance_folder(scenario, "test"):
        config["tune.test_instances"] = tests
    if starts := list(_starts(scenario, space)):
        config["tune.start"] = starts
    config |= _budget(scenario) | _execution(scenario)
    if unused := scenario.unused():
        log.info(f"Unused, since they steer only irace's own search: {', '.join(unused)}.")
    return config


def _name(scenario: Scenario) -> str:
    """Most scenarios have the same file name, so those are known by their folders."""
    path = scenario.path.resolve()
    name = path.parent.name if path.stem == "scenario" else path.stem
    return re.sub(r"^(mlflow)?\.|[^\w.-]", "_", name)[:50] or "scenario"


def _space(scenario: Scenario) -> ParameterFile:
    digits = scenario.whole("digits") if "digits" in scenario.values else 4
    if not 1 <= digits <= 15:
        raise scenario.error("digits", "it must be from 1 to 15. Correct it")
    if not (path := scenario.file("parameterFile", "./parameters.txt")):
        raise scenario.error("parameterFile", "it is empty. Name the file of the parameters")
    space = read_parameters(path, digits)
    if path := scenario.file("forbiddenFile"):
        space.forbidden.extend(read_lines(path, quotes_hold_hashes=True))
    return space


def _protocol(scenario: Scenario) -> Config:
    folder = scenario.folder("execDir") or scenario.path.parent
    keys: Config = {"protocol": "irace", "exec_dir": escaped(relative(folder, scenario))}
    if retries := scenario.whole("targetRunnerRetries"):
        keys["retries"] = retries
    if (bound := scenario.number("boundMax")) and scenario.number("boundPar") > 1:
        keys |= {"bound_max": bound, "bound_par": scenario.number("boundPar")}
    return {f"program.{key}": value for key, value in keys.items()}


def _domain(parameter: Parameter, digits: int) -> str | list[str]:
    if parameter.choices:
        return list(map(escaped, parameter.choices))
    tags = ["log"] if parameter.is_log else []
    if parameter.kind == "i":
        text = "int(interval({:.0f},{:.0f}))".format(*parameter.bounds)
    else:
        text = "interval({},{})".format(*(round(end, digits) for end in parameter.bounds))
        tags.append(f"digits{digits}")
    return f"tag({','.join(tags)},{text})" if tags else text


def _rules(space: ParameterFile, config: Config) -> Config:
    conditional = [each for each in space.parameters.values() if each.condition]
    if not (conditional or space.forbidden):
        return {}
    names, domains = own_names(space), Domains(read_dict(config, ObjectNames()), SectionCache())
    rules: Config = {
        f"conditions.program.{names[each.name]}": _rule(
            each.line._replace(text=each.condition), names, domains
        )
        for each in conditional
    }
    if space.forbidden:
        rules["forbidden"] = [_rule(line, names, domains) for line in space.forbidden]
    return rules


def _rule(line: Line, names: dict[str, str], domains: Domains) -> str:
    """One that we would refuse as doubtful is followed as irace follows it, with a warning."""
    text = TOKEN.sub(lambda token: names.get(token[0], token[0]), line.text)
    try:
        expression = parse(text)
    except ValueError as error:
        raise line.error(f"in {line.text[:100]}: {error}") from None
    if unknown := set(expression.names) - set(names.values()):
        raise line.error(f"there is no parameter {min(unknown)}. {suggest(min(unknown), names)}")
    try:
        domains.check(expression, file=None)
    except ValueError as error:
        log.warning(f"{WARNING}{line.origin}irace compares choices as text, and so do we: {error}.")
        return f"unchecked({text})"
    return text


def _starts(scenario: Scenario, space: ParameterFile) -> Iterator[Config]:
    if not (path := scenario.file("configurationsFile")):
        return
    names = own_names(space)
    for line, given in read_configurations(path, space):
        values = _completed(line, given, space)
        if any(parse(rule.text).holds(values) for rule in space.forbidden):
            log.warning(f"{WARNING}{line.origin}this setting is forbidden, and is left out.")
        else:
            yield {
                f"program.{names[name]}": escaped(value) if isinstance(value, str) else value
                for name, value in values.items()
                if len(space.parameters[name].choices) != 1
            }


def _completed(line: Line, given: dict[str, Value], space: ParameterFile) -> dict[str, Value]:
    """With the fixed parameters that are active. It must have just the active ones."""
    parameters = space.parameters.values()
    fixed = {each.name: each.choices[0] for each in parameters if len(each.choices) == 1}

    def is_active(name: str, values: dict[str, Value]) -> bool:
        return parse(space.parameters[name].condition or "TRUE").holds(values)

    values = given
    # One fixed parameter may depend on another.
    for _ in fixed:
        values = {name: value for name, value in fixed.items() if is_active(name, values)} | given
    for name in space.parameters:
        if is_active(name, values) != (name in values):
            state = "inactive here. Write NA" if name in values else "active here. Give it a value"
            raise line.error(f"{name} is {state}")
    return values


def _budget(scenario: Scenario) -> Config:
    runs = scenario.whole("maxExperiments") or scenario.whole("minExperiments")
    seconds = scenario.number("maxTime")
    if runs and seconds:
        raise scenario.error("maxTime", "maxExperiments is set too. Keep one of them")
    if not (runs or seconds):
        raise scenario.error("maxExperiments", "set a budget, such as maxExperiments = 1000")
    if runs:
        return {"tune.budget": runs}
    if scenario.number("boundMax") and "capping" not in scenario.values:
        raise scenario.error(
            "boundMax",
            "with maxTime, it switches on capping, which is not supported. "
            "Set capping = 0, and each run gets boundMax as its bound",
        )
    log.info("maxTime is taken as the seconds that the runs take, whatever times they print.")
    return {"tune.time_budget": seconds}


def _execution(scenario: Scenario) -> Config:
    """A runner may be unfit to run beside itself, unless the scenario says otherwise."""
    config: Config = {"executor": "serial"}
    if (workers := scenario.whole("parallel")) > 1:
        config = {"executor": "ray", "executor.workers": workers}
    wanted = {
        "executor.time_limit": scenario.number("targetRunnerTimeout"),
        "seed": scenario.whole("seed"),
        "deterministic": bool(scenario.whole("deterministic")),
    }
    return config | {key: value for key, value in wanted.items() if value}
