"""The tag that rounds an interval's values, as in `tag(digits4,interval(0,1))`."""

import re

from sweep.config.values import is_verbatim, parse_values
from sweep.core.trial import Scalar
from sweep.core.values import Interval

_TAGGED = re.compile(r"((?:(?:tag|float|int)\((?:\s*log\s*,)?\s*)+)digits(\d{1,9})\s*,(.*)")


def parse_rounded(key: str, text: str) -> list[Scalar]:
    """As `parse_values`, with that tag. Raises ValueError."""
    if is_verbatim(key) or not (found := _TAGGED.fullmatch(text.strip())):
        return parse_values(key, text)
    interval, *_ = parse_values(key, found[1] + found[3])
    if not isinstance(interval, Interval):
        raise ValueError("only an interval can be rounded. Leave out the tag")
    return [interval.rounded_to(int(found[2]))]
