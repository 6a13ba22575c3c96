"""Lets a function that takes a campaign file take a scenario too."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])


def taking_scenarios(function: Function) -> Function:
    @wraps(function)
    def call(*arguments: Any, **options: Any) -> Any:
        from sweep.tuning.irace.campaign import with_scenario  # It is slow to import.

        return function(*with_scenario(arguments), **options)

    return cast(Function, call)
