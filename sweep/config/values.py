"""From the text after `key=` to its values, by Hydra's grammar."""

import re
from functools import cache
from itertools import accumulate
from pathlib import Path
from typing import Any

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Glob, QuotedString, RangeSweep
from hydra.errors import HydraException

from sweep.config.groups import groups
from sweep.core.keys import is_path, is_text
from sweep.core.trial import Scalar

MAX_TRIALS = 1_000_000
MAX_CELLS = 100_000
_MAX_LENGTH, _MAX_NESTING = 100_000, 8


def parse_values(key: str, text: str) -> list[Scalar]:
    """One value, or an axis of them. Raises ValueError."""
    if is_text(key):
        return _texts(key, text)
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
        raise ValueError("an interval has no grid points. Use range(start,stop,step)")
    elif override.is_sweep_override():
        if isinstance(value, RangeSweep):
            _check_range(value)
        values = list(override.sweep_iterator())
    else:
        values = value if isinstance(value, list) else [value]
    if not values or any(isinstance(value, list | dict) for value in values):
        raise ValueError("expected one or more plain values, such as 10 or 10,50")
    return [value.text if isinstance(value, QuotedString) else value for value in values]


@cache
def _parser() -> OverridesParser:
    return OverridesParser.create()


def _check_range(sweep: Any) -> None:
    if not sweep.step or not (sweep.stop - sweep.start) / sweep.step <= MAX_CELLS:
        raise ValueError(f"the range has over {MAX_CELLS:,} values, the limit. Use a larger step")


def _texts(key: str, text: str) -> list[Scalar]:
    quoted = r"""'[^']*'|"[^"]*\""""
    if text == "null":
        return [None]
    if re.fullmatch(rf"({quoted})(,({quoted}))*", text):
        return [item[1:-1] for item in re.findall(quoted, text)]
    if is_path(key) and len(text) < 255 and Path(text).exists():
        return [text]
    return list(text.split(",")) if is_path(key) else [text]
