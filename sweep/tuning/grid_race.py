"""A grid as a contest: search settings compete, on the instances that the other axes define."""

import math
from collections.abc import Hashable, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from engine.core.arrays import Floats
from sweep.campaigns.session import Session
from sweep.config.cells import CellMaker
from sweep.config.grid import Grid, Point
from sweep.config.sections import with_whole_lists
from sweep.config.space import Space
from sweep.core.schedule import Schedule
from sweep.core.trial import Cell, Trial, describe
from sweep.reports.table import Number
from sweep.support.errors import InputError, StocksweepError
from sweep.support.wording import counted
from sweep.tuning.base import Contestants, Tuner, TuningOutcome
from sweep.tuning.noise import is_deterministic
from sweep.tuning.race import Race
from sweep.tuning.scores import Scores

# The full grid's replicates, unless the user gives a count.
DEFAULTS = ["replicates=30"]


class GridRace(Tuner):
    def __init__(self, schedule: Schedule, grids: Sequence[Grid] = ()) -> None:
        self._grids = grids
        self.is_deterministic = bool(grids) and is_deterministic(grids[0], schedule)
        self.schedule, roles = schedule, schedule.roles
        self._keys = list(filter(roles.competes, schedule.axes))
        by_setting: dict[Hashable, dict[Hashable, Cell]] = {}
        for cell in dict.fromkeys(trial.cell for trial in schedule.trials):
            setting = repr([cell.settings.get(key, ...) for key in self._keys])
            instance = cell.problem_id, *map(cell.settings.get, roles.instance_keys)
            by_setting.setdefault(setting, {})[instance] = cell
        instances = list(dict.fromkeys(key for cells in by_setting.values() for key in cells))
        if len(by_setting) < 2:
            raise InputError(
                "there is nothing to race. Give a key of the algorithm or function several "
                "values, such as algorithm.mutation_rate=0.01,0.05,0.15."
            )
        if any(len(cells) < len(instances) for cells in by_setting.values()):
            raise InputError("a race needs every setting on every instance. Use one plain grid.")
        # Settings × instances.
        self.cells = [[cells[key] for key in instances] for cells in by_setting.values()]
        replicates = 1 + max(trial.replicate for trial in schedule.trials)
        replicates = 1 if self.is_deterministic else replicates
        self.race = Race(
            len(self.cells), len(instances), replicates, schedule.tuning, self.is_deterministic
        )
        if self.race.budget < self.race.least_budget:
            raise InputError(
                f"tune.budget={self.race.budget} does not cover the first test and the "
                f"confirmation. Raise it to {self.race.least_budget:,}, or race fewer settings."
            )
        self.full_size = self.race.full_size
        self.trials: list[Trial] = []

    def label(self, setting: int) -> str:
        return describe(self.cells[setting][0].settings, self._keys)

    def opening(self) -> Schedule:
        """The trials that are certain to run."""
        settings, replicates = range(len(self.cells)), range(self.race.opening)
        return replace(self.schedule, trials=self._trials(settings, replicates))

    def so_far(self) -> Schedule:
        return replace(self.schedule, trials=self.trials)

    def announcement(self) -> str:
        race = self.race
        return (
            f"Racing {race.settings:,} settings on {counted(race.instances, 'instance')}, with up "
            f"to {race.budget:,} of the full grid's {race.full_size:,} trials."
        )

    def run(self, session: Session) -> TuningOutcome:
        scores = Scores(self.schedule)

        def measure(settings: Sequence[int], replicates: range) -> Floats:
            trials = self._trials(settings, replicates)
            self.trials += trials
            session.run([self.so_far()], scores.add)
            if session.has_stopped:
                raise StocksweepError(
                    f"trials failed. See sweep status {self.schedule.location.name}."
                )
            scores.take(trials, at_once=True)
            scores.keep_goal()
            self.schedule = replace(self.schedule, goal=scores.settled())
            # A failed trial ranks last.
            return np.reshape([scores[trial] for trial in trials], (-1, len(settings)))

        def has_time(trials: int) -> bool:
            needed = scores.seconds(self.trials) * (1 + trials / len(self.trials))
            return needed <= (self.schedule.tuning.time_budget or math.inf)

        entrants = self.race.run(measure, has_time)
        rows = [
            {"setting": self.label(each.setting), "result": each.fate}
            | {"replicates": each.replicates, "mean_rank": Number(each.mean_rank, ".2f")}
            for each in entrants
        ]
        winner = self.cells[entrants[0].setting]
        best = {key: winner[0].settings[key] for key in self._keys if key in winner[0].settings}
        schedule = replace(self.so_far(), race_winner=best)
        session.describe(schedule)
        return TuningOutcome(schedule, winner, rows, best)

    def contestants(self, outcome: TuningOutcome | None) -> Contestants:
        maker = CellMaker()
        grid, winner = self._origin(outcome.winner if outcome else self.cells[0], maker)
        with suppress(InputError):
            maker.make(next(Space.of(grid).rest.points()), [])
            return Contestants(winner, {}, "the default", grid)
        return Contestants(winner, self._origin(self.cells[0], maker)[1], self.label(0), grid)

    def _origin(self, cells: list[Cell], maker: CellMaker) -> tuple[Grid, Point]:
        """The grid of a setting, and its values as they were given."""
        wanted = {cell.id for cell in cells}
        for grid in (with_whole_lists(grid, maker.sections) for grid in self._grids):
            space = Space.of(grid)
            instance = next(space.rest.points())
            for point in Grid(tuple(each.axis for each in space.dimensions)).points():
                with suppress(InputError):
                    if maker.make(instance | point, []).cell.id in wanted:
                        own = {key: instance[key] for key in self._keys if key in instance}
                        return grid, own | point
        raise AssertionError("every setting comes from a grid")

    def _trials(self, settings: Sequence[int], replicates: range) -> list[Trial]:
        return [
            Trial(self.cells[setting][instance], replicate)
            for replicate in replicates
            for instance in range(self.race.instances)
            for setting in settings
        ]
