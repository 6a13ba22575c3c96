"""From the text after `key=` to its values, by Hydra's grammar."""

import math
import os
import re
from fractions import Fraction
from functools import cache
from itertools import accumulate
from typing import Any

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Glob, QuotedString, RangeSweep
from hydra.errors import HydraException

from sweep.config.groups import groups
from sweep.config.interpolation import interpolate, split_at_commas
from sweep.core.keys import is_path, is_text
from sweep.core.trial import Scalar
from sweep.core.values import Interval, ListValue
from sweep.support.errors import InputError

MAX_TRIALS = 1_000_000
MAX_CELLS = 100_000
_MAX_LENGTH, _MAX_NESTING = 100_000, 8


def expand(root: str) -> str:
    """The folder that `root=` names, for a command that plans no trials."""
    try:
        return interpolate("root", root)
    except ValueError as error:
        raise InputError(f"root={root[:200]}: {error}.") from None


def parse_values(key: str, text: str) -> list[Scalar]:
    """One value, or an axis of them. Raises ValueError."""
    if is_text(key):
        return _texts(key, text)
    text = interpolate(key, text)
    if text.strip() == "[]" and key.startswith(("problem.", "algorithm.", "function.")):
        return [ListValue.of([])]
    depth = accumulate((sign in "([{") - (sign in ")]}") for sign in text)
    if len(text) > _MAX_LENGTH or max(depth, default=0) > _MAX_NESTING:
        raise ValueError("the value is too long or too deeply nested. Use range() for a long axis")
    try:
        override = _parser().parse_override(f"key={text}")
    except HydraException as error:
        if not re.search(r"""[()\[\]{}'"]""", text) and not text.isascii():
            return list(text.split(","))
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
    return [ListValue.of(each) if isinstance(each, list) else each for each in map(_plain, values)]


def is_listed(key: str, text: str) -> bool:
    """Whether the text is one list in brackets."""
    return not is_text(key) and bool(re.fullmatch(r"\[[^\[\]]*\]", text.strip()))


def _plain(value: Any) -> Any:
    if isinstance(value, list):
        return list(map(_plain, value))
    return value.text if isinstance(value, QuotedString) else value


def _interval(sweep: Any, is_whole: bool) -> Interval:
    if unknown := set(sweep.tags) - {"log"}:
        raise ValueError(f"the only tag is log, and not {min(unknown)}")
    return Interval.between(sweep.start, sweep.end, "log" in sweep.tags, is_whole)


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
        return [interpolate(key, item[1:-1]) for item in re.findall(quoted, text)]
    items = [text]
    if key == "demand.product" or (is_path(key) and not os.path.exists(text)):  # noqa: PTH110
        items = split_at_commas(text)
    expanded = [interpolate(key, item) for item in items]
    return [None] if expanded == ["null"] else list(expanded)
