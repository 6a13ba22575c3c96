"""campaign.json: what the latest command scheduled, so that missing trials can be told."""

import json
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple, Self

from sweep.core.goal import DeclaredGoal, KeyRoles
from sweep.core.trial import Scalar, trial_id
from sweep.support.compatibility import COMPETING_SECTIONS
from sweep.support.files import FORMAT_VERSION, atomically, check_format, reading
from sweep.support.log import log

# Beside the manifest: which stored trials a tuning has paid for. It needs that to resume alike.
STARTS_FILE = ".starts.json"
_ALWAYS_WRITTEN = ("axes", "headline", "experiment", "tracking_uri", "cells")
# Keys' defaults, under the choice that brings them, such as "algorithm=cga". "" is for any cell.
Defaults = dict[str, dict[str, Scalar]]


class TuningRecord(NamedTuple):
    """Scores are in the metric's own units, as they would be on an average instance."""

    # The tuned keys, most important first, each with its share of the effect.
    importance: dict[str, float]
    log_keys: list[str]
    # Every setting's values, and its mean score.
    settings: list[tuple[dict[str, Scalar], float]]
    # The trials spent, and the score of the setting that then led.
    progress: list[tuple[int, float]]
    winner: dict[str, Scalar]
    # What the winner is compared with, in words.
    rival: str
    # By instance: the cells of the winner and of that rival.
    pairs: list[tuple[str, str]]
    fresh_replicates: list[int]
    # What `HeadToHead.runs` holds. Without them, every pair ran on every fresh replicate.
    runs: Sequence[tuple[str, str, str, int]] = ()
    # Whether they played no part in the search.
    is_fresh: bool = True

    def confirmation(self) -> "HeadToHead":
        every = [
            (str(place + 1), *pair, replicate)
            for replicate in self.fresh_replicates
            for place, pair in enumerate(self.pairs)
        ]
        return HeadToHead(self.rival, self.runs or every)


class HeadToHead(NamedTuple):
    """A tuning's winner against another setting."""

    # That setting, in words.
    rival: str
    # The instance's label, the cells of the winner and of the rival on it, and the replicate.
    runs: Sequence[tuple[str, str, str, int]]

    def cells(self) -> set[str]:
        return {cell for _, winner, rival, _ in self.runs for cell in (winner, rival)}


class ScheduledCell(NamedTuple):
    id: str
    label: str
    # Those whose run 0 is scheduled.
    replicates: list[int]
    # The replicate and the run of each other trial.
    later_runs: Sequence[Sequence[int]] = ()

    @classmethod
    def of(cls, cell: str, label: str, places: Sequence[tuple[int, int]]) -> Self:
        first = [replicate for replicate, run in places if not run]
        return cls(cell, label, first, [list(place) for place in places if place[1]] or ())

    def places(self) -> list[tuple[int, int]]:
        """The replicate and the run of each trial."""
        return [(n, 0) for n in self.replicates] + [(n, run) for n, run in self.later_runs]


@dataclass(frozen=True)
class Manifest:
    """The scheduled trials, and what a report needs to know about their grid."""

    axes: list[str] = field(default_factory=list)
    headline: list[str] = field(default_factory=list)
    experiment: str | None = None
    tracking_uri: str | None = None
    tracking_experiment: str | None = None
    cells: list[ScheduledCell] = field(default_factory=list)
    # The current versions of each input that any command has used. See `superseded_cells`.
    digests: dict[str, list[str]] = field(default_factory=dict)
    # How the input files were read.
    notes: list[str] = field(default_factory=list)
    is_sample: bool = False
    # Whether `sweep plan` made it, with a trial for each product.
    is_plan: bool = False
    # The setting that won the race of a grid.
    race_winner: dict[str, Scalar] = field(default_factory=dict)
    # Whether the number of replicates may depend on their results, as in `sweep paper`.
    in_rounds: bool = False
    goal: DeclaredGoal = DeclaredGoal()  # noqa: RUF009
    roles: KeyRoles = KeyRoles(COMPETING_SECTIONS)  # noqa: RUF009
    # Of the keys that compete.
    defaults: Defaults = field(default_factory=dict)
    # What the tuning of a space has found, for its report. See `TuningRecord`.
    tuning: dict[str, Any] = field(default_factory=dict)
    # A tuning's `HeadToHead` on test instances.
    test: dict[str, Any] = field(default_factory=dict)
    # The `Words` that settings classes declare, by key.
    words: dict[str, list[Any]] = field(default_factory=dict)
    # The user's own names: of a key, of `key=value`, or of several of those joined by " & ".
    labels: dict[str, str] = field(default_factory=dict)
    # The campaign whose solutions `sweep simulate` has scored in this one.
    source: str = ""

    def trials(self) -> dict[str, ScheduledCell]:
        return {trial_id(cell.id, *at): cell for cell in self.cells for at in cell.places()}

    def after(self, earlier: Self) -> Self:
        """This one as it replaces another, whose stored trials must still be understood."""
        sections = tuple(dict.fromkeys([*earlier.roles.sections, *self.roles.sections]))
        roles = self.roles._replace(sections=sections)
        return replace(
            self,
            roles=roles,
            digests=earlier.digests | self.digests,
            words=earlier.words | self.words,
            defaults=earlier.defaults | self.defaults,
        )

    def without(self, trials: Collection[str]) -> Self:
        cells = []
        for cell in self.cells:
            kept = [at for at in cell.places() if trial_id(cell.id, *at) not in trials]
            if kept:
                cells.append(ScheduledCell.of(cell.id, cell.label, kept))
        return replace(self, cells=cells)

    def to_json(self) -> str:
        """What is at its default is left out, but for the fields that every release has written."""
        unset = vars(Manifest())
        values = {"format": FORMAT_VERSION} | {
            name: value
            for name, value in vars(self).items()
            if name in _ALWAYS_WRITTEN or value != unset[name]
        }
        values["cells"] = [cell if cell.later_runs else cell[:-1] for cell in self.cells]
        return json.dumps(values)

    @classmethod
    def from_json(cls, text: str, source: Path) -> Self:
        values = json.loads(text)
        check_format(values.pop("format"), source)
        # A tuning's record is in the units of its metric, so that is not left to the results.
        values["goal"] = DeclaredGoal(*values.get("goal", ["fitness"] * ("tuning" in values)))
        values["roles"] = KeyRoles(*map(tuple, values.get("roles", [COMPETING_SECTIONS])))
        return cls(**{**values, "cells": [ScheduledCell(*cell) for cell in values["cells"]]})

    def write(self, path: Path) -> None:
        with atomically(path) as file:
            file.write(self.to_json().encode())

    @classmethod
    def read(cls, path: Path) -> Self:
        with reading(path):
            try:
                content = path.read_bytes()
            except (FileNotFoundError, NotADirectoryError):
                return cls()
        try:
            return cls.from_json(content.decode(), path)
        except (ValueError, KeyError, TypeError, AttributeError):
            log.warning(f"{path} is damaged. Running the campaign writes it again.")
            return cls()
