"""The unit of work, and its identity."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from engine.core.streams import Streams
from sweep.core.keys import METHODS
from sweep.core.task import Task
from sweep.support.files import digest
from sweep.support.wording import trial_name
from sweep.usercode.parcels import Parcel

Scalar = bool | int | float | str | None


def trial_id(cell: str, replicate: int, run: int = 0) -> str:
    return digest(f"{cell}/{replicate}/{run}" if run else f"{cell}/{replicate}")


def show(value: Scalar) -> str:
    """A setting as it would be typed."""
    if value is None or isinstance(value, bool):
        return "null" if value is None else str(value).lower()
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)


def describe(settings: Mapping[str, Scalar], keys: Iterable[str]) -> str:
    """Those of the keys that apply, with their values, as a short label."""
    given = (key for key in keys if key in settings)
    return " ".join(f"{_short(key)}={show(settings[key])}" for key in given)


def _short(key: str) -> str:
    section, _, name = key.partition(".")
    return name if name and section in METHODS else key


@dataclass(frozen=True, eq=False, slots=True)
class Cell:
    """One point of a grid. It carries all that its trials need, but for its parcels' contents."""

    id: str
    label: str
    # Every setting that applies, by its dotted key.
    settings: dict[str, Scalar]
    seed: int
    task: Task[Any]
    # The same in cells whose tasks build the same instances.
    problem_id: str
    # Whether its trials run any of the user's own code.
    has_users_code: bool = False
    # The files that must be on a worker's machine before its trials run there.
    parcels: tuple[Parcel, ...] = ()


@dataclass(frozen=True, eq=False, slots=True)
class Trial:
    """One run of a cell, on one replicate's instance."""

    cell: Cell
    replicate: int
    run: int = 0

    @property
    def id(self) -> str:
        return trial_id(self.cell.id, self.replicate, self.run)

    @property
    def name(self) -> str:
        return trial_name(self.cell.label, self.replicate, self.run)

    @property
    def instance_id(self) -> str:
        return f"{self.cell.problem_id}/{self.replicate}"

    @property
    def streams(self) -> Streams:
        """Those of its instance, which all runs share."""
        return Streams(self.cell.seed, self.replicate)

    @property
    def run_streams(self) -> Streams:
        return Streams(self.cell.seed, self.replicate, self.run)

    def build(self) -> Any:
        return self.cell.task.build(self.streams)

    def expected_seconds(self) -> float:
        return self.cell.task.expected_seconds()
