"""Users' operators in plain Python. They return their result, which is checked before use."""

from collections.abc import Callable
from functools import partial
from pkgutil import resolve_name
from typing import Any

import numpy as np
from numpy.random import Generator

from engine.core.arrays import Floats, Integers
from engine.core.signatures import signature_of

ARGUMENTS = {
    "selection": ("fitness", "count", "rng"),
    "crossover": ("first", "second", "lower", "upper", "rng"),
    "mutation": ("genes", "lower", "upper", "rate", "rng"),
}


def load_operator(role: str, name: str) -> Callable[..., Any]:
    """The function at `module.function`, made to work like the built-in ones."""
    try:
        function = resolve_name(name)
        signature_of(function).bind(*ARGUMENTS[role])
    except (ImportError, AttributeError, TypeError, ValueError) as error:
        raise ValueError(
            f"{error}. It must be a function of ({', '.join(ARGUMENTS[role])})"
        ) from None
    adapters: dict[str, Any] = {"selection": _select, "crossover": _cross, "mutation": _mutate}
    return partial(adapters[role], function)


def _select(function: Any, fitness: Floats, count: int, rng: Generator, _: float) -> Integers:
    parents = _checked(function, function(fitness.copy(), count, rng), (count,))
    if not np.isin(parents, np.arange(len(fitness))).all():
        raise ValueError(f"{function} must return indices into the population")
    return parents.astype(np.int64)


def _cross(
    function: Any,
    first: Floats,
    second: Floats,
    lower: Floats,
    upper: Floats,
    rng: Generator,
    _: float,
) -> None:
    children = function(first, second, lower.copy(), upper.copy(), rng)
    first[:], second[:] = _checked(function, children, (2, len(first)))


def _mutate(
    function: Any,
    genes: Floats,
    lower: Floats,
    upper: Floats,
    rate: float,
    rng: Generator,
    _: float,
) -> None:
    genes[:] = _checked(
        function, function(genes, lower.copy(), upper.copy(), rate, rng), genes.shape
    )


def _checked(function: Any, returned: Any, shape: tuple[int, ...]) -> Floats:
    values = np.array(returned, dtype=np.float64)
    if values.shape != shape or not np.isfinite(values).all():
        name = getattr(function, "__name__", function)
        raise ValueError(
            f"{name} must return finite numbers of shape {shape}, not {returned!r:.80}"
        )
    return values
