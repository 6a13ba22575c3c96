"""What came of one trial."""

import math
from bisect import bisect_right
from dataclasses import dataclass, field
from typing import Any, Literal

Unit = Literal["steps", "evaluations"]
Status = Literal["finished", "failed"]
# The columns that every stored row has. A task's own value of such a name is kept under
# `RETURNED` and that name.
RESERVED_NAMES = frozenset(
    {
        *("trial", "status", "replicate", "cell", "label", "settings", "started", "error"),
        *("fitness", "evaluations", "steps", "seconds", "solution", "tables", "notes"),
        *("curve_step", "curve_evaluations", "curve_fitness", "version", "commit"),
        "fitness_from",
    }
)
RETURNED = "returned."
# What stands before the name of a text in a stored row, so that it never meets a metric's column.
TEXT = "text."


@dataclass(slots=True)
class Result:
    """A row of the results. docs/results.md says what each field holds."""

    trial: str
    cell: str
    label: str
    replicate: int
    settings: dict[str, Any]
    status: Status
    # Milliseconds since 1970.
    started: int
    metrics: dict[str, float] = field(default_factory=dict)
    error: str | None = None
    solution: list[float] = field(default_factory=list)
    # (step, evaluations, fitness) at each improvement.
    curve: list[tuple[int, int, float]] = field(default_factory=list)
    # By name, then by column.
    tables: dict[str, dict[str, list[Any]]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    version: str = ""
    commit: str = ""
    texts: dict[str, str] = field(default_factory=dict)
    # The metric that the fitness stands for, where the user's code chooses that.
    fitness_from: str | None = None

    @property
    def finished(self) -> bool:
        return self.status == "finished"

    @property
    def name(self) -> str:
        return f"{self.label} #{self.replicate}"

    def fitness_by(self, budget: float, unit: Unit) -> float:
        """The best fitness found within a budget, or NaN if nothing was."""
        axis = 0 if unit == "steps" else 1
        reached = bisect_right(self.curve, budget, key=lambda point: point[axis])
        return self.curve[reached - 1][2] if reached else math.nan

    @property
    def reason(self) -> str:
        """The error, without its traceback."""
        return (self.error or "").partition("\n\n")[0]
