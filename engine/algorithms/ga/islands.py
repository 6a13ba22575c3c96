"""The settings of the island model."""

from collections.abc import Collection
from typing import Literal

from pydantic import Field

from engine.core.settings import Settings

# Settings of the algorithm in which islands may differ.
VARIABLE = ("selection", "crossover", "mutation", "mutation_rate")


class Islands(Settings):
    """Several populations, which evolve apart and now and then exchange their best.

    `selection`, `crossover`, `mutation` and `mutation_rate` take values joined by `+`, which the
    islands use in turn.

    Args:
        count: The number of islands.
        topology: Where migrants come from: the previous island (`ring`), all others (`full`), or
            one drawn each time (`random`).
        interval: The generations between migrations.
        migrants: How many of its best an island sends.
        replace: Whom they replace: the `worst`, any at `random`, or the worst if that is `worse`
            than the migrant.

    Examples:
        `sweep run islands.count=4 islands.interval=20 islands.mutation=uniform+gaussian`
    """

    count: int = Field(1, ge=1, le=1024)
    topology: Literal["ring", "full", "random"] = "ring"
    interval: int = Field(50, ge=1, le=10**12)
    migrants: int = Field(1, ge=0)
    replace: Literal["worst", "random", "worse"] = "worst"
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
        own = {}
        for name in VARIABLE:
            if name not in self.unused():
                values = getattr(self, name).split("+")
                own[name] = values[island % len(values)]
        return own
