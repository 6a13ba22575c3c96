"""Values of a key that are more than a scalar. Each is the text that it was written as."""

import json
import math
from typing import Any, Self

_DIGITS, _MOST_PLACES = 5, 15


class Interval(str):
    """The numbers from `low` to `high`, to be sampled or tuned."""

    low: float
    high: float
    is_log: bool
    is_whole: bool
    # The decimal places of its values. By default they suit its width.
    places: int | None = None

    @classmethod
    def between(cls, low: float, high: float, is_log: bool, is_whole: bool) -> Self:
        """Raises ValueError."""
        if not math.isfinite(high - low):
            raise ValueError("an interval needs finite ends")
        if low == high:
            raise ValueError(f"the interval is empty. Widen it, or give the one value {low:g}")
        if low > high:
            raise ValueError(f"the interval is reversed. Write interval({high:g},{low:g})")
        if is_log and low <= 0:
            raise ValueError("a log scale cannot reach zero. Start above it, or leave out tag(log)")
        text = f"interval({low:.12g},{high:.12g})"
        text = f"int({text})" if is_whole else text
        interval = cls(f"tag(log,{text})" if is_log else text)
        interval.low, interval.high = low, high
        interval.is_log, interval.is_whole = is_log, is_whole
        return interval

    def rounded_to(self, places: int) -> Self:
        """Raises ValueError."""
        if self.is_whole or not 1 <= places <= _MOST_PLACES:
            raise ValueError(f"write digits1 to digits{_MOST_PLACES}, and only for real numbers")
        for end in (self.low, self.high):
            if round(end, places) != end:
                raise ValueError(f"{end:g} has over {places} decimal places. Allow more digits")
        scale = "log," if self.is_log else ""
        rounded = type(self)(f"tag({scale}digits{places},interval({self.low!r},{self.high!r}))")
        vars(rounded).update(vars(self), places=places)
        return rounded

    def at(self, share: float) -> float:
        """The value that far along it, rounded so that people can read it."""
        start, stop = self._ends()
        value = start + share * (stop - start)
        value = math.exp(value) if self.is_log else value
        if self.is_whole:
            return int(min(max(round(value), self.low), self.high))
        size = min(self.high - self.low, value) if self.is_log else self.high - self.low
        rounded = round(value, self.places or _DIGITS - 1 - math.floor(math.log10(size)))
        return float(min(max(rounded, self.low), self.high))

    def share_of(self, value: float) -> float:
        """How far along it a value is. One that is outside counts as the nearer end."""
        start, stop = self._ends()
        value = min(max(value, self.low), self.high)
        return ((math.log(value) if self.is_log else value) - start) / (stop - start)

    def _ends(self) -> tuple[float, float]:
        # Each whole number gets its full share, the first and the last too.
        margin = 0.5 if self.is_whole else 0.0
        low, high = self.low - margin, self.high + margin
        return (math.log(low), math.log(high)) if self.is_log else (low, high)


class Unresolved(str):
    """Hydra's `???` or `${key}`. It is settled last, because a later value may replace it."""


class Shown(str):
    """A setting that no column can hold, such as a list, as the text that stands for it."""

    # What gives it again, or None if it is a default that cannot be written.
    given: Any = None


class ListValue(str):
    """A list that is one value, and no axis."""

    @classmethod
    def of(cls, items: list[Any]) -> Self:
        return cls(json.dumps(items, ensure_ascii=False))

    def items(self) -> list[Any]:
        return list(json.loads(self))
