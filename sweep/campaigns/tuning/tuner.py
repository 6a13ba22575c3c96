"""Tuning a campaign: a race for a grid, and a search for a space."""

from pathlib import Path
from typing import NamedTuple

from sweep.campaigns.session import Session
from sweep.campaigns.tuning.grid_race import GridRace
from sweep.campaigns.tuning.outcome import TuningOutcome
from sweep.campaigns.tuning.space_tuner import SpaceTuner
from sweep.campaigns.tuning.winner import write_winner
from sweep.config.grid import Grid
from sweep.config.planner import plan_campaigns
from sweep.config.space import Space
from sweep.core.errors import InputError
from sweep.core.files import atomically
from sweep.core.log import log
from sweep.reports.table import Table
from sweep.reports.table_formats import to_csv
from sweep.store.campaign import Store

Tuner = GridRace | SpaceTuner


class Tuned(NamedTuple):
    outcome: TuningOutcome
    # Trials that ran now.
    ran: int
    winner_path: Path
    race_path: Path


def choose_tuner(grids: list[Grid]) -> Tuner:
    tuner: Tuner
    if not any(Space.of(grid).intervals for grid in grids):
        tuner = GridRace(plan_campaigns([grids])[0])
    elif len(grids) > 1:
        raise InputError(
            "a space is tuned as one grid. Use no `grids`, and at most one own option."
        )
    else:
        tuner = SpaceTuner(grids[0])
    log.info(tuner.announcement())
    is_for_fitness = tuner.plan.tuning.metric == "fitness"
    budgets = [trial.cell.algorithm.expected_evaluations() for trial in tuner.plan.trials]
    if is_for_fitness and max(budgets) > 1.1 * min(budgets):
        log.warning("The settings get unequal evaluations. algorithm.evaluations would level them.")
    return tuner


def tune(tuner: Tuner, fail_fast: bool, progress: bool) -> Tuned:
    folder = Store.of(tuner.plan).folder
    winner, race = folder / "winner.yaml", folder / "race.csv"
    with Session([tuner.plan], fail_fast, progress) as session:
        outcome = tuner.run(session)
        write_winner(outcome.winner, tuner.plan.given_keys, winner)
        with atomically(race) as file:
            file.write(to_csv(Table.from_rows("race", "The race", outcome.rows)))
    return Tuned(outcome, session.ran, winner, race)
