"""One trial's work, spread over several actors."""

import math
import pickle
import sys
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any, cast

import cloudpickle
import ray
from ray.exceptions import RayError, RayTaskError

from engine.core.problem import Item, Problem, Value
from sweep.execution.runner import Interrupted


class _Pickled:
    def __init__(self, value: Any) -> None:
        self._bytes = cloudpickle.dumps(value)

    def __reduce__(self) -> tuple[Any, ...]:
        return pickle.loads, (self._bytes,)


def by_value(value: Value) -> Value:
    """Ray would make the arrays in it read-only. This unpacks itself into writable copies."""
    return cast(Value, _Pickled(value))


class RayTeam:
    """Lives in the leading actor, which takes the first share of the work itself."""

    def __init__(self, helpers: Sequence[Any]) -> None:
        self._helpers, self.size = helpers, len(helpers) + 1

    def map(
        self, problem: Problem, function: Callable[[Problem, Item], Value], items: Sequence[Item]
    ) -> list[Value]:
        cuts = [math.ceil(len(items) * member / self.size) for member in range(self.size + 1)]
        own, *shares = (items[start:stop] for start, stop in pairwise(cuts))
        pairs = zip(self._helpers, shares, strict=True)
        calls = [helper.apply.remote(function, by_value(share)) for helper, share in pairs if share]
        values = [function(problem, item) for item in own]
        try:
            answers = ray.get(calls)
        except RayTaskError as error:
            raise error.cause from None
        except RayError as error:
            raise Interrupted(f"a helper was lost: {error}") from None
        for share, output in answers:
            values += share
            sys.stderr.write(output)
        return values
