"""The public names and their signatures, and the commands and their flags.

Each parameter and flag is an entry of its own, so that adding one changes no other.
"""

import inspect
import io
import re
from contextlib import redirect_stdout, suppress

import engine
import sweep
from sweep.cli import main


def surface():
    found = {}
    for package in (sweep, engine):
        for name in package.__all__:
            found |= _describe(f"{package.__name__}.{name}", getattr(package, name))
    found |= _flags()
    for command in re.findall(r"^ {2}(\w+) {2}", _help(), re.MULTILINE):
        found[f"sweep {command}"] = "command"
        found |= _flags(command)
    return found


def _describe(name, value):
    if inspect.isclass(value):
        return {name: "class"} | _members(name, value)
    if callable(value):
        return {name: "function"} | _parameters(name, value)
    return {name: "value"}


def _members(name, kind):
    found = {}
    for owner in reversed(kind.__mro__):
        if owner.__module__.partition(".")[0] not in ("sweep", "engine"):
            continue
        if issubclass(owner, Exception):
            found[f"{name} is a {owner.__name__}"] = "base"
        for member in [*vars(owner), *inspect.get_annotations(owner)]:
            value = getattr(owner, member, None)
            if member == "__init__":
                found |= _parameters(name, value)
            elif not member.startswith(("_", "model_")):
                found |= _describe(f"{name}.{member}", value)
    for member in getattr(kind, "__abstractmethods__", ()):
        found[f"{name}.{member}"] = "abstract method"
    return found


def _parameters(name, function):
    found = {}
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        text = parameter.kind.description
        if parameter.kind != parameter.KEYWORD_ONLY:
            text += f" at {position}"
        if parameter.default is not parameter.empty:
            text += f", by default {parameter.default!r}"
        found[f"{name}({parameter.name})"] = text
    return found


def _flags(*command):
    options = _help(*command).partition("\noptions:\n")[2].partition("\n\n")[0]
    found = {}
    for line in re.findall(r"^ {2}(-.*?)(?: {2}|$)", options, re.MULTILINE):
        for flag in re.findall(r"(?<!\S)--?[a-z][\w-]*", line):
            takes_value = re.search("[A-Z]", line)
            found[" ".join(["sweep", *command, flag])] = "option" if takes_value else "flag"
    return found


def _help(*command):
    with redirect_stdout(io.StringIO()) as text, suppress(SystemExit):
        main([*command, "--help"])
    return text.getvalue()
