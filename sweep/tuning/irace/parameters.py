"""irace's parameters file, and its file of starting settings."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from engine.core.spelling import suggest
from sweep.support.errors import InputError
from sweep.tuning.irace.lines import Line, number, read_lines

Value = str | int | float
_MAX_PARAMETERS, _MAX_WHOLE = 1_000, 2**53
_TYPES = ("i", "r", "c", "o", "i,log", "r,log")
_PARAMETER = re.compile(r'([^\s"]+)\s+"([^"]*)"\s+([^(]*)\(([^|]*)(?:\|(.*))?')
_CHOICE = re.compile(r'\s*+(?:"([^"]*)"\s*|([^",]+)),')


@dataclass(frozen=True)
class Parameter:
    line: Line
    name: str
    # The value is joined to it with nothing between.
    switch: str
    # i, r, c or o.
    kind: str
    is_log: bool = False
    bounds: tuple[float, float] = (0, 0)
    choices: tuple[str, ...] = ()
    condition: str = ""

    def value(self, text: str, digits: int) -> Value | None:
        """What the text stands for, or None if that is outside the domain."""
        if self.choices:
            return text if text in self.choices else None
        if (value := number(text)) is None:
            return None
        if self.kind == "r":
            value = round(value, digits)
        elif not value.is_integer():
            return None
        if not self.bounds[0] <= value <= self.bounds[1]:
            return None
        return value if self.kind == "r" else int(value)


@dataclass(frozen=True)
class ParameterFile:
    parameters: dict[str, Parameter]
    forbidden: list[Line]
    # The decimal places of reals.
    digits: int


def read_parameters(path: Path, digits: int = 4) -> ParameterFile:
    """`digits` is the scenario's, which the file's own `[global]` replaces."""
    sections: dict[str, list[Line]] = {"": [], "[forbidden]": [], "[global]": []}
    section = ""
    for line in read_lines(path):
        if line.text in sections:
            section = line.text
        elif line.text.startswith("["):
            raise line.error("the only sections are [forbidden] and [global]. Correct the name")
        else:
            sections[section].append(line)
    if not 0 < len(sections[""]) <= _MAX_PARAMETERS:
        raise InputError(
            f"{path} must start with 1 to {_MAX_PARAMETERS:,} parameters, such as: "
            'alpha "--alpha " r (0, 5)'
        )
    for line in sections["[global]"]:
        if not (found := re.fullmatch(r"digits\s*(?:=|<-)\s*(1[0-5]|[1-9])", line.text)):
            raise line.error("[global] takes only digits = N, from 1 to 15. Correct the line")
        digits = int(found[1])
    parameters: dict[str, Parameter] = {}
    for line in sections[""]:
        parameter = _parameter(line, digits)
        if parameters.setdefault(parameter.name, parameter) is not parameter:
            raise line.error(f"{parameter.name} is declared twice. Keep one")
    return ParameterFile(parameters, sections["[forbidden]"], digits)


def _parameter(line: Line, digits: int) -> Parameter:
    found = _PARAMETER.fullmatch(line.text)
    if not found or not found[4].rstrip().endswith(")"):
        raise line.error(
            'write a name, a switch in double quotes, a type and a domain: x "-x " r (0, 5)'
        )
    name, switch, kind, domain = found[1], found[2], found[3].strip(), found[4].rstrip()[:-1]
    if not re.fullmatch(r"[A-Za-z0-9_.]+", name):
        raise line.error(f"'{name[:100]}' is no name. Use letters, digits, dots and underscores")
    if kind not in _TYPES:
        raise line.error(f"{name}: '{kind[:100]}' is no type. Use one of {' '.join(_TYPES)}")
    if found[5] is not None and not found[5].strip():
        raise line.error(f"{name}: no condition follows the bar. Write one, or remove the bar")
    condition = "" if found[5] is None or found[5].strip() == "TRUE" else found[5].strip()
    try:
        if kind in ("c", "o"):
            return Parameter(
                line, name, switch, kind, choices=_choices(domain), condition=condition
            )
        bounds = _bounds(domain, kind, digits)
    except ValueError as error:
        raise line.error(f"{name}: {error}") from None
    return Parameter(line, name, switch, kind[0], kind.endswith("log"), bounds, (), condition)


def _choices(domain: str) -> tuple[str, ...]:
    choices, text, place = [], domain + ",", 0
    while place < len(text):
        if not (found := _CHOICE.match(text, place)):
            raise ValueError('separate the choices by commas, and write an empty one as ""')
        choices.append(found[1] if found[2] is None else found[2].strip())
        place = found.end()
    if len(set(choices)) < len(choices):
        raise ValueError("a choice is listed twice. Keep one")
    return tuple(choices)


def _bounds(domain: str, kind: str, digits: int) -> tuple[float, float]:
    ends = [number(each.strip().strip('"')) for each in domain.split(",")]
    if None in ends and re.search(r"(?<![\w.])[A-Za-z]", domain):
        raise ValueError(
            "dependent domains, whose bounds name a parameter or a function, are not supported. "
            "Give the widest bounds as numbers, and rule the rest out under [forbidden]"
        )
    low, high = ends if len(ends) == 2 else (None, None)
    if low is None or high is None or max(-low, high) > _MAX_WHOLE:
        raise ValueError("the domain must be two numbers of at most 2^53, such as (0, 5)")
    if low >= high:
        raise ValueError("the lower bound must be below the upper. For a fixed value, use type c")
    if kind[0] == "i" and not (low.is_integer() and high.is_integer()):
        raise ValueError("the bounds of type i must be whole. Round them, or use type r")
    if kind.endswith("log") and low <= 0:
        raise ValueError("a log scale cannot reach zero. Start above it")
    if any(abs(round(end, digits) - end) > 1e-12 * abs(end) for end in (low, high)):
        raise ValueError(f"a bound needs over {digits} decimal places. Raise digits")
    return low, high


def read_configurations(
    path: Path, space: ParameterFile
) -> Iterator[tuple[Line, dict[str, Value]]]:
    """Each row's values, without those that are NA."""
    header, *rows = read_lines(path, quotes_hold_hashes=True) or [Line(path, 1, "")]
    names = header.words()
    for name in names:
        if name not in space.parameters:
            raise header.error(f"no parameter '{name[:100]}'. {suggest(name, space.parameters)}")
    for name, parameter in space.parameters.items():
        if names.count(name) > 1 or (name not in names and len(parameter.choices) != 1):
            raise header.error(f"the header must name {name} once. Correct it")
    for row in rows:
        words = row.words()
        # R writes the row's number first, without a heading.
        if len(words) == len(names) + 1 and words[0].isdecimal():
            del words[0]
        if len(words) != len(names):
            raise row.error(f"it needs {len(names)} values, with NA for those that are inactive")
        values = {}
        for name, word in zip(names, words, strict=True):
            if (value := space.parameters[name].value(word, space.digits)) is not None:
                values[name] = value
            elif word not in ("NA", "<NA>"):
                raise row.error(f"{name} cannot be '{word[:100]}'. Give a value from its domain")
        yield row, values
