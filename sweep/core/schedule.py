"""A campaign that is ready to run."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from sweep.core.goal import DeclaredGoal, KeyRoles
from sweep.core.manifest import Defaults, HeadToHead, Manifest, ScheduledCell, TuningRecord
from sweep.core.options import Execution, Location, Tuning
from sweep.core.tracking_options import Tracking
from sweep.core.trial import Scalar, Trial


@dataclass(frozen=True)
class Schedule:
    """The trials that a command asks for, and where and how to run them."""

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
    goal: DeclaredGoal = DeclaredGoal()  # noqa: RUF009
    roles: KeyRoles = KeyRoles()  # noqa: RUF009
    defaults: Defaults = field(default_factory=dict)
    is_plan: bool = False
    is_tuning: bool = False
    race_winner: dict[str, Scalar] = field(default_factory=dict)
    tuning_record: TuningRecord | None = None
    words: dict[str, list[Any]] = field(default_factory=dict)
    labels: dict[str, str] = field(default_factory=dict)
    in_rounds: bool = False
    # The grids that were asked for, before any sample was drawn.
    request: Sequence[Any] = ()
    # The keys that have a condition. A cell's settings lack those that are inactive in it.
    conditional_keys: Sequence[str] = ()
    test: HeadToHead | None = None
    # The campaign in the same root whose solutions it scores, if it does that.
    source: str = ""

    @property
    def runs(self) -> int:
        """The most runs that any replicate has."""
        return 1 + max((trial.run for trial in self.trials), default=0)

    def manifest(self) -> Manifest:
        labels: dict[str, str] = {}
        places: dict[str, list[tuple[int, int]]] = {}
        for trial in self.trials:
            labels.setdefault(trial.cell.id, trial.cell.label)
            places.setdefault(trial.cell.id, []).append((trial.replicate, trial.run))
        headline = (name for trial in self.trials for name in trial.cell.task.headline())
        tracking_uri, tracking_experiment = self.tracking.remembered()
        return Manifest(
            axes=self.axes,
            headline=list(dict.fromkeys(headline)),
            experiment=self.experiment,
            tracking_uri=tracking_uri,
            tracking_experiment=tracking_experiment,
            cells=[ScheduledCell.of(cell, labels[cell], places[cell]) for cell in places],
            notes=self.notes,
            is_sample="samples" in self.given_keys,
            is_plan=self.is_plan,
            race_winner=self.race_winner,
            in_rounds=self.in_rounds,
            goal=self.goal,
            roles=self.roles,
            words=self.words,
            labels=self.labels,
            defaults=self.defaults,
            tuning=self.tuning_record._asdict() if self.tuning_record else {},
            test=self.test._asdict() if self.test else {},
            source=self.source,
        )
