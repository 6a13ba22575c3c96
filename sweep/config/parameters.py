"""A plain function's parameters, as keys of the config."""

from collections.abc import Callable, Iterable
from typing import Any, ClassVar, ForwardRef, Literal, get_args, get_origin

from pydantic import create_model

from engine.core.settings import Settings
from engine.core.signatures import signature_of

_CHECKED_TYPES = (bool, int, float, str, list, tuple)
# It stands before a name that pydantic keeps for itself. No parameter can start with it.
_ESCAPE = "parameter "


class Parameters(Settings):
    """The base of a function's parameters, each of which is a key."""

    prefix: ClassVar[str] = "function."
    takes_seed: ClassVar[bool] = False


def parameters_of(function: Callable[..., Any], given: Iterable[str] = ()) -> type[Parameters]:
    """Those of the `given` names that it lacks go to its `**keywords`. Raises ValueError."""
    if not callable(function) or isinstance(function, type):
        raise ValueError("it must be a function. For a class, use problem= or algorithm=")
    declared = signature_of(function).parameters
    fields: dict[str, Any] = {}
    for name, parameter in declared.items():
        if parameter.kind == parameter.POSITIONAL_ONLY:
            raise ValueError(f"its parameter {name} cannot be given by name. Remove the /")
        if parameter.kind == parameter.VAR_KEYWORD:
            fields = {each: (Any, ...) for each in sorted(given) if each not in fields} | fields
        elif parameter.kind != parameter.VAR_POSITIONAL:
            default = ... if parameter.default is parameter.empty else parameter.default
            fields[name] = _checked_type(parameter.annotation), default
    fields = {_field_name(name): field for name, field in fields.items() if name != "seed"}
    parameters: type[Parameters] = create_model("FunctionParameters", __base__=Parameters, **fields)
    parameters.takes_seed = "seed" in declared
    return parameters


def arguments_of(parameters: Parameters) -> dict[str, Any]:
    """A default such as a lock or a sentinel is left to the function: it cannot be sent."""
    return {
        parameter_name(field): value
        for field, value in vars(parameters).items()
        if field in parameters.model_fields_set
        or isinstance(value, (*_CHECKED_TYPES, dict, set))
        or hasattr(value, "__array__")
    }


def parameter_name(field: str) -> str:
    return field.removeprefix(_ESCAPE)


def _field_name(name: str) -> str:
    is_taken = name.startswith(("_", "model_dump", "model_validate")) or name == "Config"
    return _ESCAPE + name if is_taken or hasattr(Parameters, name) else name


def _checked_type(annotation: Any) -> Any:
    if get_origin(annotation) in (list, tuple):
        return annotation if _is_defined(annotation) else get_origin(annotation)
    return annotation if annotation in _CHECKED_TYPES or get_origin(annotation) is Literal else Any


def _is_defined(annotation: Any) -> bool:
    if isinstance(annotation, ForwardRef | str):
        return False
    return get_origin(annotation) is Literal or all(map(_is_defined, get_args(annotation)))
