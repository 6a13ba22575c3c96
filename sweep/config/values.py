"""From the text after `key=` to its values, by Hydra's grammar and its interpolations."""

import math
import os
import re
import time
from fractions import Fraction
from functools import cache, lru_cache
from itertools import accumulate
from pathlib import Path
from typing import Any

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Glob, Override, QuotedString, RangeSweep
from hydra.errors import HydraException

from sweep.config.groups import groups, is_open, verbatim_keys
from sweep.core.keys import is_path, is_text
from sweep.core.trial import Scalar
from sweep.core.values import Interval, ListValue, Unresolved
from sweep.support.errors import InputError

MAX_TRIALS = 1_000_000
MAX_CELLS = 100_000
_MAX_LENGTH, _MAX_NESTING = 100_000, 8
# A call's arguments may hold further calls, two deep.
_CALL = re.compile(r"(?<!\\)\$\{\s*(oc\.env|now)\s*:((?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*)\}")
_UNRESOLVED = re.compile(r"(?<!\\)\$\{|\A\?\?\?\Z")
_ESCAPE = re.compile(r"\\(?=\$\{)|\A\\(?=\\*\?\?\?\Z)")
_TAGGED = re.compile(r"((?:(?:tag|float|int)\((?:\s*log\s*,)?\s*)+)digits(\d{1,9})\s*,(.*)")
_SWEEP = re.compile(r"((int|float|sort|shuffle|tag)\([\w\s,=]*)*(interval|range|choice|glob)\(.*\)")


def expand(root: str) -> str:
    """The folder that `root=` names, for a command that plans no trials."""
    try:
        return read_text("root", root)
    except ValueError as error:
        raise InputError(f"root={root[:200]}: {error}.") from None


def parse_values(key: str, text: str) -> list[Scalar]:
    """One value, or an axis of them. Raises ValueError."""
    if is_verbatim(key):
        return _texts(key, text)
    text = _CALL.sub(_resolve, text)
    if text.strip() == "???":
        return [Unresolved("???")]
    if text.strip() == "[]" and is_open(key):
        return [ListValue.of([])]
    depth = accumulate((sign in "([{") - (sign in ")]}") for sign in text)
    if len(text) > _MAX_LENGTH or max(depth, default=0) > _MAX_NESTING:
        raise ValueError("the value is too long or too deeply nested. Use range() for a long axis")
    try:
        override = _parse(text)
    except HydraException as error:
        if not re.search(r"""[()\[\]{}'"]""", text) and not text.isascii():
            return list(map(_plain, text.split(",")))
        cause = str(error).splitlines()[0]
        raise ValueError(f"{cause}. Write a value, a,b,c or range(start,stop,step)") from None
    value: Any = override.value()
    if isinstance(value, Glob):
        values: list[Any] = value.filter(groups().get(key, []))
    elif override.is_interval_sweep():
        return [_interval(value, is_whole=bool(re.search(r"\bint\(", text)))]
    elif isinstance(value, RangeSweep):
        values = _range(value)
    elif override.is_sweep_override():
        values = list(override.sweep_iterator())
    else:
        values = value if isinstance(value, list) else [value]
    if not values or any(isinstance(value, dict) for value in values):
        raise ValueError("expected one or more plain values, such as 10 or 10,50")
    return [as_list(each) if isinstance(each, list) else each for each in map(_plain, values)]


def parse_rounded(key: str, text: str) -> list[Scalar]:
    """As `parse_values`, with the tag that rounds: `tag(digits4,interval(0,1))`."""
    if is_verbatim(key) or not (found := _TAGGED.fullmatch(text.strip())):
        return parse_values(key, text)
    interval, *_ = parse_values(key, found[1] + found[3])
    if not isinstance(interval, Interval):
        raise ValueError("only an interval can be rounded. Leave out the tag")
    return [interval.rounded_to(int(found[2]))]


def read_text(key: str, text: str, folder: str | Path = ".") -> str:
    """One text, interpolated. The name of a file in `folder` stays literal. Raises ValueError."""
    # Unlike Path.exists, this takes a name that is too long for one that is absent.
    if is_path(key) and os.path.exists(Path(folder, os.path.expanduser(text))):  # noqa: PTH110, PTH111
        return text
    expanded: str = _plain(_CALL.sub(_resolve, text))
    if is_path(key) and isinstance(expanded, Unresolved) and expanded != "???":
        raise ValueError(
            "in a path, only ${oc.env:NAME}, ${oc.env:NAME,default} and ${now:FORMAT} are "
            "expanded. Use those, or write it out"
        )
    return expanded


def escaped(text: str) -> str:
    """What `read_text` reads as this text."""
    return re.sub(r"(?=\$\{)|\A(?=\\*\?\?\?\Z)", r"\\", text)


def as_list(items: list[Any]) -> ListValue:
    """Raises ValueError."""
    for item in items:
        if isinstance(item, list):
            as_list(item)
        elif isinstance(item, Unresolved):
            raise ValueError(f"{item[:100]} is not resolved within a list. Write the value out")
    return ListValue.of(items)


def is_verbatim(key: str) -> bool:
    return is_text(key) or key in verbatim_keys(key.partition(".")[0])


def is_expression(text: str) -> bool:
    """Whether the text is one call, such as interval(0,1) or ${oc.env:NAME}, and so no value."""
    return bool(_SWEEP.fullmatch(text) or _CALL.fullmatch(text))


def is_listed(key: str, text: str) -> bool:
    """Whether the text is one list in brackets."""
    return not is_verbatim(key) and bool(re.fullmatch(r"\[[^\[\]]*\]", text.strip()))


def _plain(value: Any) -> Any:
    if isinstance(value, list):
        return list(map(_plain, value))
    value = value.text if isinstance(value, QuotedString) else value
    if not isinstance(value, str):
        return value
    return Unresolved(value) if _UNRESOLVED.search(value) else _ESCAPE.sub("", value)


def _interval(sweep: Any, is_whole: bool) -> Interval:
    if unknown := set(sweep.tags) - {"log"}:
        raise ValueError(f"the only tag is log, and not {min(unknown)}")
    return Interval.between(sweep.start, sweep.end, "log" in sweep.tags, is_whole)


@lru_cache(maxsize=1024)
def _parse(text: str) -> Override:
    return _parser().parse_override(f"key={text}")


@cache
def _parser() -> OverridesParser:
    return OverridesParser.create()


def _range(sweep: Any) -> list[Any]:
    """Steps in decimal. Hydra steps in binary, where three times 0.1 is not 0.3."""
    if not sweep.step or not (sweep.stop - sweep.start) / sweep.step <= MAX_CELLS:
        raise ValueError(f"the range has over {MAX_CELLS:,} values, the limit. Use a larger step")
    ends = sweep.start, sweep.stop, sweep.step
    if all(isinstance(number, int) for number in ends):
        return list(range(*ends))
    # Fifteen digits leave out the noise of the sums with which sort() turns a range round.
    start, stop, step = (Fraction(f"{number:.15g}") for number in ends)
    return [float(start + index * step) for index in range(math.ceil((stop - start) / step))]


def _texts(key: str, text: str) -> list[Scalar]:
    quoted = r"""'[^']*'|"[^"]*\""""
    if re.fullmatch(rf"({quoted})(,({quoted}))*", text):
        return [read_text(key, item[1:-1]) for item in re.findall(quoted, text)]
    items = [text]
    declared = verbatim_keys(key.partition(".")[0]).get(key)
    if (declared and declared.splits) or (is_path(key) and not os.path.exists(text)):  # noqa: PTH110
        items = split_at_commas(text)
    expanded = [read_text(key, item) for item in items]
    return [None] if expanded == ["null"] else list(expanded)


def split_at_commas(text: str) -> list[str]:
    """A comma within `${...}` is no separator."""
    masked = _CALL.sub(lambda call: call[0].replace(",", "\0"), text)
    return [item.replace("\0", ",") for item in masked.split(",")]


def _resolve(call: re.Match[str]) -> str:
    resolver, arguments = call.groups()
    if resolver == "now":
        return time.strftime(_unquoted(arguments))
    name, has_default, default = arguments.partition(",")
    name = _unquoted(name)
    if name in os.environ:
        return os.environ[name]
    if not has_default:
        raise ValueError(
            f"the environment variable {name} is not set. Set it, or give a default, as in "
            f"${{oc.env:{name},default}}"
        )
    return _CALL.sub(_resolve, _unquoted(default))


def _unquoted(text: str) -> str:
    text = text.strip()
    return text[1:-1] if len(text) > 1 and text[0] == text[-1] in "'\"" else text
