"""Tuning a campaign: a race for a grid, and a search for a space."""

from pathlib import Path
from typing import NamedTuple

from sweep.campaigns.session import Session
from sweep.config.grid import Grid
from sweep.config.judging import check_metric
from sweep.config.scheduler import schedule_campaigns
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
from sweep.tuning.grid_race import GridRace
from sweep.tuning.space_tuner import SpaceTuner
from sweep.tuning.winner import write_winner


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
    tuner: Tuner
    if not any(Space.of(grid).intervals for grid in grids):
        tuner = GridRace(schedule_campaigns([grids])[0])
    elif len(grids) > 1:
        raise InputError(
            "a space is tuned as one grid. Use no `grids`, and at most one own option."
        )
    else:
        tuner = SpaceTuner(grids[0])
    check_metric(tuner.schedule.goal.metric, tuner.schedule.trials)
    log.info(tuner.announcement())
    is_for_fitness = tuner.schedule.goal.settle().metric == "fitness"
    budgets = [trial.cell.task.expected_evaluations() for trial in tuner.schedule.trials]
    if is_for_fitness and max(budgets) > 1.1 * min(budgets):
        log.warning("The settings get unequal evaluations. algorithm.evaluations would level them.")
    return tuner


def tune(tuner: Tuner, fail_fast: bool, progress: bool) -> Tuned:
    folder = Store.of(tuner.schedule).folder
    winner, race = folder / WINNER_FILE, folder / RACE_FILE
    with Session([tuner.schedule], fail_fast, progress) as session:
        outcome = tuner.run(session)
        write_winner(outcome.winner, tuner.schedule, winner)
        with atomically(race) as file:
            file.write(to_csv(Table.from_rows("race", "The race", outcome.rows)))
    return Tuned(outcome, session.ran, winner, race)
