"""`function=module.name`: one call of a plain function."""

import json
import math
from collections.abc import Iterator, Mapping
from copy import deepcopy
from dataclasses import dataclass, replace
from numbers import Real
from os import PathLike, fspath
from pkgutil import resolve_name
from typing import Any, Self

from engine.core.problem import Outcome
from engine.core.streams import Streams
from sweep.core.goal import Goal
from sweep.core.task import Output, Task, Turn
from sweep.tasks.current import has_logged, seed_of
from sweep.usercode.parcels import local

_MOST_VALUES, _MOST_NESTING, _LONGEST_TEXT = 1_000, 8, 100_000


@dataclass(frozen=True)
class FunctionTask(Task[None]):
    """It has no instance. All settings get the same seeds, and so are compared in pairs."""

    reference: str
    arguments: Mapping[str, Any]
    takes_seed: bool

    competing = ("function",)

    def with_instance(self, instance: object) -> Self:
        return replace(self, arguments={**self.arguments, "instance": instance})

    def build(self, streams: Streams) -> None:
        return None

    def run(self, instance: None, turn: Turn) -> Output:
        seed = {"seed": seed_of(turn.streams)} if self.takes_seed else {}
        arguments = {name: _own_copy(local(value)) for name, value in self.arguments.items()}
        returned = resolve_name(self.reference)(**arguments, **seed)
        if returned is None and has_logged():
            return Output(None, Outcome(), evaluations=1)
        return output_of(returned)


def _own_copy(value: Any) -> Any:
    """A default that cannot be copied, or that marks a missing value, must stay itself."""
    is_container = isinstance(value, list | tuple | dict | set) or hasattr(value, "__array__")
    return deepcopy(value) if is_container else value


def output_of(returned: Any) -> Output:
    """From a number, a text, or a dict of those, which may nest."""
    if not isinstance(returned, Mapping):
        if not (_is_number(returned) or isinstance(returned, str)):
            raise TypeError(
                f"the function must return a number, a text or a dict, and not {returned!r:.80}"
            )
        returned = {"text" if isinstance(returned, str) else "fitness": returned}
    metrics: dict[str, float] = {}
    texts: dict[str, str] = {}
    for name, value in _flattened(returned):
        if name in metrics or name in texts:
            raise ValueError(f"the function returned two values under the name '{name}'")
        if len(metrics) + len(texts) == _MOST_VALUES:
            raise ValueError(f"the function returned over {_MOST_VALUES:,} values, the limit")
        if _is_number(value):
            metrics[name] = float(value)
        else:
            texts[name] = _as_text(name, value)
    if not metrics and not texts:
        raise TypeError("the function returned a dict without any value. Put a number in it")
    first = "fitness" if "fitness" in metrics else next(iter(metrics), None)
    fitness = None if first is None else Goal.for_metric(first).sign * metrics[first] + 0.0
    if fitness is not None and not math.isfinite(fitness):
        raise ValueError(f"the function returned a {first} of {metrics[str(first)]}")
    metrics.pop("fitness", None)
    return Output(fitness, Outcome(metrics), evaluations=1, texts=texts, fitness_from=first)


def _flattened(
    values: Mapping[Any, Any], prefix: str = "", depth: int = 0
) -> Iterator[tuple[str, Any]]:
    if depth == _MOST_NESTING:
        raise ValueError(f"the function's dict nests over {_MOST_NESTING} deep, the limit")
    for name, value in values.items():
        if isinstance(value, Mapping):
            yield from _flattened(value, f"{prefix}{name}.", depth + 1)
        elif value is not None:
            yield f"{prefix}{name}", value


def _as_text(name: str, value: Any) -> str:
    """A list or an array is kept as JSON."""
    try:
        is_text = isinstance(value, str | PathLike)
        text = str(fspath(value)) if is_text else json.dumps(value, default=lambda a: a.tolist())
    except (AttributeError, TypeError):
        raise TypeError(
            f"the function's '{name}' is a {type(value).__name__}, which cannot be stored. "
            "Save it in sweep.current_trial().folder"
        ) from None
    if len(text) > _LONGEST_TEXT:
        raise ValueError(
            f"the function's '{name}' has over {_LONGEST_TEXT:,} characters, the limit. "
            "Save it in sweep.current_trial().folder"
        )
    return text


def _is_number(value: Any) -> bool:
    # Such as NumPy's or PyTorch's arrays of no dimensions.
    is_scalar_array = getattr(value, "shape", None) == () and not isinstance(value, str)
    return isinstance(value, Real) or is_scalar_array
