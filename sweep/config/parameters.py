"""The parameters of a task of the user's own, as keys of the config."""

from abc import abstractmethod
from collections.abc import Mapping
from typing import Any, ClassVar

from engine.core.settings import Settings
from sweep.core.task import Task
from sweep.core.trial import Scalar

# It stands before a name that pydantic keeps for itself. No parameter can start with it.
_ESCAPE = "parameter "


class Parameters(Settings):
    """Each field is a parameter, and a key under the task's own."""

    # By key: the defaults that a task keeps elsewhere than in its fields.
    outside_defaults: ClassVar[Mapping[str, Scalar]] = {}

    @abstractmethod
    def task(self, option: str) -> Task[Any]:
        """`option` is the value of the key that chose it."""


def parameter_name(field: str) -> str:
    return field.removeprefix(_ESCAPE)


def field_name(name: str, base: type[Parameters]) -> str:
    is_taken = name.startswith(("_", "model_dump", "model_validate")) or name == "Config"
    return _ESCAPE + name if is_taken or hasattr(base, name) else name
