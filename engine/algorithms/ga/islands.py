"""The settings of the island model."""

from collections.abc import Collection
from typing import Literal

from pydantic import Field

from engine.core.settings import Settings

# Settings of the algorithm in which islands may differ.
VARIABLE = ("selection", "crossover", "mutation", "mutation_rate")


class Islands(Settings):
    count: int = Field(1, ge=1, le=1024)
    topology: Literal["ring", "full", "random"] = "ring"
    interval: int = Field(50, ge=1, le=10**12)
    migrants: int = Field(1, ge=0)
    replace: Literal["worst", "random", "worse"] = "worst"
    # Values joined by +, which the islands take in turn.
    selection: str | None = None
    crossover: str | None = None
    mutation: str | None = None
    mutation_rate: str | None = None

    def unused(self) -> Collection[str]:
        if self.count == 1:
            return set(type(self).model_fields) - {"count"}
        return {name for name in VARIABLE if getattr(self, name) is None}

    def differences(self, island: int) -> dict[str, str]:
        """The settings that this island has of its own."""
        given = {name: getattr(self, name) for name in VARIABLE if name not in self.unused()}
        turns = {name: values.split("+") for name, values in given.items()}
        return {name: values[island % len(values)] for name, values in turns.items()}
