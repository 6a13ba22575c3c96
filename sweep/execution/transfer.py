"""Values that arrive at another actor as they left."""

import pickle
from typing import Any, TypeVar, cast

import cloudpickle

Value = TypeVar("Value")


class _Pickled:
    def __init__(self, value: Any) -> None:
        self._bytes = cloudpickle.dumps(value)

    def __reduce__(self) -> tuple[Any, ...]:
        return pickle.loads, (self._bytes,)


def by_value(value: Value) -> Value:
    """Ray would make the arrays in it read-only. This unpacks itself into writable copies."""
    return cast(Value, _Pickled(value))
