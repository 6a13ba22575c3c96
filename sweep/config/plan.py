"""A campaign that is ready to run."""

import re
from dataclasses import dataclass
from typing import ClassVar

from pydantic import Field, field_validator

from engine.settings import Settings
from sweep.execution.options import Execution
from sweep.store.campaign import Store
from sweep.store.manifest import Manifest, PlannedCell
from sweep.tracking.options import Tracking
from sweep.trial import Trial
from sweep.tuning.options import Tuning


class Replication(Settings):
    prefix: ClassVar[str] = ""

    seed: int = Field(0, ge=0, lt=2**63)
    replicates: int = Field(1, ge=1)


class Location(Settings):
    prefix: ClassVar[str] = ""

    root: str = Field("sweeps", min_length=1)
    name: str = "default"

    @field_validator("name")
    @classmethod
    def check_name(cls, name: str) -> str:
        reserved = name.lower().startswith((".", "mlflow.")) or name != name.strip()
        if reserved or not 0 < len(name.encode()) <= 200 or re.search(r"[/\\\x00-\x1f]", name):
            raise ValueError(
                "the name becomes a folder's. Use up to 200 characters, without slashes, "
                "that start with neither '.' nor 'mlflow.'"
            )
        return name


@dataclass(frozen=True)
class Plan:
    trials: list[Trial]
    # The keys that the user gave several values, in the order given.
    axes: list[str]
    given_keys: list[str]
    location: Location
    execution: Execution
    tracking: Tracking
    tuning: Tuning
    experiment: str | None
    notes: list[str]

    def store(self) -> Store:
        return Store(self.location.root, self.location.name)

    def manifest(self) -> Manifest:
        cells: dict[str, PlannedCell] = {}
        for trial in self.trials:
            cell = cells.setdefault(trial.cell.id, PlannedCell(trial.cell.id, trial.cell.label, []))
            cell.replicates.append(trial.replicate)
        headline = (name for trial in self.trials for name in trial.cell.problem.headline)
        return Manifest(
            axes=self.axes,
            headline=list(dict.fromkeys(headline)),
            experiment=self.experiment,
            tracking_uri=self.tracking.storable_uri(),
            cells=list(cells.values()),
        )
