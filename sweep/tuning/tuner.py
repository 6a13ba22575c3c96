"""Tuning a campaign: a race for a grid, and a search for a space."""

import math
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from sweep.campaigns.session import Session
from sweep.config.cells import CellMaker
from sweep.config.grid import Grid
from sweep.config.judging import check_metric
from sweep.config.scheduler import refuse_shard, schedule_campaigns
from sweep.config.sections import SectionCache, with_whole_lists
from sweep.config.space import Space
from sweep.core.trial import show
from sweep.reports.table import Table
from sweep.reports.table_formats import to_csv
from sweep.store.campaign import Store
from sweep.support.errors import InputError
from sweep.support.files import atomically
from sweep.support.log import log
from sweep.tuning import RACE_FILE, WINNER_FILE
from sweep.tuning.base import Tuner, TuningOutcome
from sweep.tuning.blocks import FEW_INSTANCES
from sweep.tuning.grid_race import GridRace
from sweep.tuning.race import Race
from sweep.tuning.space_tuner import SpaceTuner
from sweep.tuning.starts import split_starts
from sweep.tuning.testing import check_test_instances, run_test
from sweep.tuning.winner import write_winner

_FEW_SETTINGS, _MOST_RACED = 20, 20_000


class Tuned(NamedTuple):
    outcome: TuningOutcome
    # Trials that ran now.
    ran: int
    winner_path: Path
    race_path: Path


def choose_tuner(grids: list[Grid]) -> Tuner:
    for given in (given for grid in grids for given in grid.values("runs")):
        if show(given.value) != "1":
            raise given.error(
                "runs",
                "tuning spends each trial on a new replicate, which tells more than a further run. "
                "Leave runs out, and add it when you run the winner",
            )
    refuse_shard(grids, "a tuning chooses its trials from all results so far")
    request, starts = grids, split_starts(grids[0])[1]
    grids = [split_starts(grid)[0] for grid in grids]
    tuner: Tuner
    if not any(map(_is_space, grids)):
        # A race tries every setting at once, so it has no use for starts.
        tuner = GridRace(schedule_campaigns([grids])[0], grids)
    elif len(grids) > 1:
        raise InputError(
            "a space is tuned as one grid. Use no `grids`, and at most one own option."
        )
    else:
        tuner = SpaceTuner(grids[0], starts)
    sections = SectionCache()
    request = [with_whole_lists(grid, sections) for grid in request]
    tuner.schedule = replace(tuner.schedule, request=request, is_tuning=True)
    if tuner.schedule.tuning.test_instances:
        check_test_instances(tuner)
    check_metric(tuner.schedule.goal.metric, tuner.schedule.trials)
    log.info(tuner.announcement())
    is_for_fitness = tuner.schedule.goal.settle().metric == "fitness"
    budgets = [trial.cell.task.expected_evaluations() for trial in tuner.schedule.trials]
    if is_for_fitness and max(budgets) > 1.1 * min(budgets):
        log.warning("The settings get unequal evaluations. algorithm.evaluations would level them.")
    return tuner


def _is_space(grid: Grid) -> bool:
    """Whether it has an interval, or is too large for the first round of a race."""
    space = Space.of(grid)
    settings, instances = math.prod(len(each.axis) for each in space.dimensions), space.rest.size()
    if space.intervals or (settings > 1 and grid.size() > _MOST_RACED):
        return True
    if settings == 1 or (settings <= _FEW_SETTINGS and instances <= FEW_INSTANCES):
        return False
    options = CellMaker().validate("tune", next(grid.points())).value
    if options.budget is None:
        return options.time_budget is not None
    return bool(options.budget < Race(settings, instances, 30, options).least_budget)


def tune(tuner: Tuner, fail_fast: bool, progress: bool) -> Tuned:
    folder = Store.of(tuner.schedule).folder
    winner, race = folder / WINNER_FILE, folder / RACE_FILE
    with Session([tuner.schedule], fail_fast, progress) as session:
        outcome = tuner.run(session)
        if tuner.schedule.tuning.test_instances:
            outcome = outcome._replace(schedule=run_test(tuner, outcome, session))
        write_winner(outcome.winner, tuner.schedule, winner)
        with atomically(race) as file:
            file.write(to_csv(Table.from_rows("race", "The race", outcome.rows)))
    return Tuned(outcome, session.ran, winner, race)
