"""A plain function's parameters, as keys of the config."""

import inspect
from collections.abc import Callable
from typing import Any, ClassVar, Literal, get_origin

from pydantic import create_model

from engine.core.settings import Settings

_CHECKED_TYPES = (bool, int, float, str, list, tuple)


class Parameters(Settings):
    """The base of a function's parameters, each of which is a key."""

    prefix: ClassVar[str] = "function."
    takes_seed: ClassVar[bool] = False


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
    parameters: type[Parameters] = create_model("FunctionParameters", __base__=Parameters, **fields)
    parameters.takes_seed = "seed" in _signature(function).parameters
    return parameters


def _signature(function: Callable[..., Any]) -> inspect.Signature:
    try:
        return inspect.signature(function, eval_str=True)
    except NameError:
        return inspect.signature(function)


def _checked_type(annotation: Any) -> Any:
    is_known = annotation in _CHECKED_TYPES or get_origin(annotation) in (list, tuple, Literal)
    return annotation if is_known else Any
