"""What came of one trial."""

import math
from bisect import bisect_right
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from sweep.support.wording import trial_name

Unit = Literal["steps", "evaluations"]
Status = Literal["finished", "failed"]
# The column of each of a result's fields that holds what the trial kept.
KEPT_COLUMNS = {
    "logged": "kept.curves",
    "parameters": "kept.parameters",
    "tags": "kept.tags",
    "artifacts": "kept.files",
}
# The columns that every stored row has. A task's own value of such a name is kept under
# `RETURNED` and that name.
RESERVED_NAMES = frozenset(
    {
        *("trial", "status", "replicate", "cell", "label", "settings", "started", "error"),
        *("fitness", "evaluations", "steps", "seconds", "solution", "tables", "notes"),
        *("curve_step", "curve_evaluations", "curve_fitness", "version", "commit"),
        *("run", "fitness_from", *KEPT_COLUMNS.values()),
    }
)
RETURNED = "returned."
# The metrics that are no task's own.
COMMON_METRICS = ("fitness", "seconds", "evaluations", "steps")
# What stands before the name of a text in a stored row, so that it never meets a metric's column.
TEXT = "text."


@dataclass(slots=True)
class Kept:
    """What a trial's own code has kept so far. It travels with the trial when that is paused."""

    # By name, then by step.
    curves: dict[str, dict[int, float]] = field(default_factory=dict)
    parameters: dict[str, str] = field(default_factory=dict)
    tags: dict[str, str] = field(default_factory=dict)
    # By their paths within the trial's folder.
    files: dict[str, bytes] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def __bool__(self) -> bool:
        return bool(self.curves or self.parameters or self.tags or self.files or self.notes)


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
    # What the trial's own code kept: curves of [step, value], MLflow's labels, and files' names.
    logged: dict[str, list[list[Any]]] = field(default_factory=dict)
    parameters: dict[str, str] = field(default_factory=dict)
    tags: dict[str, str] = field(default_factory=dict)
    artifacts: list[str] = field(default_factory=list)
    # The files' contents on their way to the store, and their folder once they are read from it.
    files: dict[str, bytes] = field(default_factory=dict, repr=False, compare=False)
    folder: Path | None = field(default=None, repr=False, compare=False)
    # Which search of the replicate's instance it was.
    run: int = 0

    def kept(self) -> dict[str, Any]:
        """Those of the fields of `KEPT_COLUMNS` that hold anything."""
        return {name: value for name in KEPT_COLUMNS if (value := getattr(self, name))}

    @property
    def finished(self) -> bool:
        return self.status == "finished"

    @property
    def name(self) -> str:
        return trial_name(self.label, self.replicate, self.run)

    def fitness_by(self, budget: float, unit: Unit) -> float:
        """The best fitness found within a budget, or NaN if nothing was."""
        axis = 0 if unit == "steps" else 1
        reached = bisect_right(self.curve, budget, key=lambda point: point[axis])
        return self.curve[reached - 1][2] if reached else math.nan

    @property
    def reason(self) -> str:
        """The error, without its traceback."""
        return (self.error or "").partition("\n\n")[0]
