"""A plain function's parameters, as keys of the config."""

from collections.abc import Callable, Collection, Iterable
from enum import Enum
from typing import Any, ClassVar, ForwardRef, Literal, get_args, get_origin

import cloudpickle
from pydantic import create_model

from engine.core.signatures import signature_of
from sweep.config.grid import GivenValue
from sweep.config.groups import ConfigSection
from sweep.config.parameters import Parameters, field_name, parameter_name
from sweep.core.trial import show
from sweep.tasks.function import FunctionTask
from sweep.usercode import modules

_CHECKED_TYPES = (bool, int, float, str, list, tuple)


class _Left(Enum):
    """The default of a parameter that is not passed unless it is given."""

    OUT = "left out"

    def __str__(self) -> str:
        return self.value


class FunctionParameters(Parameters):
    """The base of a function's parameters, each of which is a key."""

    prefix: ClassVar[str] = "function."
    takes_seed: ClassVar[bool] = False
    # Whether `function.digest_` stands for `digest`, whose own key is the version of the code.
    has_digest: ClassVar[bool] = False

    def task(self, option: str) -> FunctionTask:
        arguments = arguments_of(self)
        if self.has_digest and "digest_" in arguments:
            arguments["digest"] = arguments.pop("digest_")
        return FunctionTask(option, arguments, self.takes_seed)


def parameters_of(function: Callable[..., Any], given: Iterable[str] = ()) -> type[Parameters]:
    """Those of the `given` names that it lacks go to its `**keywords`. Raises ValueError."""
    if not callable(function) or isinstance(function, type):
        raise ValueError("it must be a function. For a class, use problem= or algorithm=")
    declared = signature_of(function).parameters
    if {"digest", "digest_"} <= declared.keys():
        raise ValueError("its parameters digest and digest_ would share a key. Rename one")
    fields: dict[str, Any] = {}
    for name, parameter in declared.items():
        if parameter.kind == parameter.POSITIONAL_ONLY:
            raise ValueError(f"its parameter {name} cannot be given by name. Remove the /")
        if parameter.kind == parameter.VAR_KEYWORD:
            fields = dict.fromkeys(sorted(set(given) - set(fields)), (Any, _Left.OUT)) | fields
        elif parameter.kind != parameter.VAR_POSITIONAL:
            default = ... if parameter.default is parameter.empty else _sendable(parameter.default)
            fields["digest_" if name == "digest" else name] = (
                _checked_type(parameter.annotation),
                default,
            )
    fields = {
        field_name(name, FunctionParameters): field
        for name, field in fields.items()
        if name != "seed"
    }
    parameters: type[FunctionParameters] = create_model(
        "Arguments", __base__=FunctionParameters, **fields
    )
    parameters.takes_seed = "seed" in declared
    parameters.has_digest = "digest_" not in declared
    return parameters


def _sendable(default: Any) -> Any:
    """A container that holds a lock or a connection can be neither copied nor sent."""
    if isinstance(default, list | tuple | dict | set):
        try:
            cloudpickle.dumps(default)
        except Exception:
            return _Left.OUT
    return default


def arguments_of(parameters: Parameters) -> dict[str, Any]:
    """A default such as a lock or a sentinel is left to the function: it cannot be sent."""
    return {
        parameter_name(field): value
        for field, value in vars(parameters).items()
        if field in parameters.model_fields_set
        or isinstance(value, (*_CHECKED_TYPES, dict, set))
        or hasattr(value, "__array__")
    }


def function_section(given: GivenValue, keys: Collection[str]) -> ConfigSection:
    if not modules.is_reference(option := show(given.value)):
        raise ValueError("write module.name, or give the function itself in a dict")
    function, code = modules.load(option, *given.folders)
    prefix = FunctionParameters.prefix
    names = [key.removeprefix(prefix) for key in keys if key.startswith(prefix)]
    return ConfigSection("function", option, parameters_of(function, names), {}, code)


def _checked_type(annotation: Any) -> Any:
    if get_origin(annotation) in (list, tuple):
        return annotation if _is_defined(annotation) else get_origin(annotation)
    return annotation if annotation in _CHECKED_TYPES or get_origin(annotation) is Literal else Any


def _is_defined(annotation: Any) -> bool:
    if isinstance(annotation, ForwardRef | str):
        return False
    return get_origin(annotation) is Literal or all(map(_is_defined, get_args(annotation)))
