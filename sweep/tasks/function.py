"""`function=module.name`: a plain function, as the search of an instance that is only a seed."""

import inspect
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from numbers import Real
from pkgutil import resolve_name
from typing import Any, ClassVar, Literal, get_origin

import numpy as np
from pydantic import create_model

from engine import Algorithm, Outcome, Problem, ProblemSettings, Search, Streams
from engine.core.arrays import Floats
from engine.core.settings import Settings
from sweep.core.goal import is_cost

_CHECKED_TYPES = (bool, int, float, str, list, tuple)


class Seed(Problem):
    def __init__(self, value: int) -> None:
        super().__init__([0], [0])
        self.value = value

    def evaluate(self, candidates: Floats) -> Floats:
        return np.zeros(len(candidates))


class Seeds(ProblemSettings):
    """Every setting gets the same seed in one replicate, so settings are compared in pairs."""

    def build(self, streams: Streams) -> Seed:
        return Seed(int(streams.generator("function").integers(2**31)))


class Parameters(Settings):
    """The base of a function's parameters, each of which is a key."""

    prefix: ClassVar[str] = "function."


def parameters_of(function: Callable[..., Any]) -> type[Parameters]:
    """Raises ValueError."""
    if not callable(function) or isinstance(function, type):
        raise ValueError("it must be a function. For a class, use problem= or algorithm=")
    fields: dict[str, Any] = {}
    for name, parameter in _signature(function).parameters.items():
        if parameter.kind == parameter.POSITIONAL_ONLY or name.startswith("_"):
            raise ValueError(f"its parameter {name} cannot be given by name. Rename it")
        if hasattr(Parameters, name):
            raise ValueError(f"the name of its parameter {name} is taken. Rename it")
        if name != "seed" and parameter.kind not in (
            parameter.VAR_POSITIONAL,
            parameter.VAR_KEYWORD,
        ):
            default = ... if parameter.default is parameter.empty else parameter.default
            fields[name] = _checked_type(parameter.annotation), default
    return create_model("FunctionParameters", __base__=Parameters, **fields)


def _signature(function: Callable[..., Any]) -> inspect.Signature:
    try:
        return inspect.signature(function, eval_str=True)
    except NameError:
        return inspect.signature(function)


def _checked_type(annotation: Any) -> Any:
    is_known = annotation in _CHECKED_TYPES or get_origin(annotation) in (list, tuple, Literal)
    return annotation if is_known else Any


@dataclass(kw_only=True)
class Returned(Search):
    metrics: dict[str, float]


class FunctionCall(Algorithm[Seed, Returned]):
    reference: str
    arguments: dict[str, Any]

    def start(self, problem: Seed, rng: np.random.Generator) -> Returned:
        function = resolve_name(self.reference)
        seed = {"seed": problem.value} if "seed" in inspect.signature(function).parameters else {}
        metrics = _as_metrics(function(**self.arguments, **seed))
        name, first = next(iter(metrics.items()))
        fitness = metrics.pop("fitness", -first if is_cost(name) else first)
        if not math.isfinite(fitness):
            raise ValueError(f"the function returned a fitness of {fitness}")
        return Returned(rng=rng, fitness=fitness, evaluations=1, done=True, metrics=metrics)

    def advance(self, problem: Seed, search: Returned, steps: int) -> None:
        search.done = True

    def describe(self, problem: Seed, search: Returned) -> Outcome:
        return Outcome(search.metrics)

    def expected_evaluations(self) -> float:
        return 1


def _as_metrics(returned: Any) -> dict[str, float]:
    metrics = returned if isinstance(returned, Mapping) else {"fitness": returned}
    if not metrics or not all(map(_is_number, metrics.values())):
        raise TypeError(
            f"the function must return a number, or a dict of numbers, and not {returned!r:.80}"
        )
    return {str(name): float(value) for name, value in metrics.items()}


def _is_number(value: Any) -> bool:
    # Such as NumPy's or PyTorch's arrays of no dimensions.
    return isinstance(value, Real) or getattr(value, "shape", None) == ()
