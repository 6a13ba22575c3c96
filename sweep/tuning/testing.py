"""`tune.test_instances`: the winner and the default run on instances that chose nothing."""

import math
from dataclasses import replace

from sweep.campaigns.session import Session
from sweep.config.cells import CellMaker
from sweep.config.instances import with_instances
from sweep.config.space import Space
from sweep.core.manifest import HeadToHead
from sweep.core.schedule import Schedule
from sweep.core.trial import Cell, Trial, describe
from sweep.support.log import log
from sweep.tuning.base import Contestants, Tuner, TuningOutcome
from sweep.tuning.candidates import differing_keys


def check_test_instances(tuner: Tuner) -> None:
    """Before any work."""
    contestants, maker = tuner.contestants(None), CellMaker()
    points = Space.of(contestants.grid).rest.points()
    trained = {maker.make(point | contestants.winner, []).cell.id for point in points}
    pairs = _pairs(contestants, tuner.schedule.axes)
    if shared := [label for label, winner, _ in pairs if winner.id in trained]:
        log.warning(
            f"The tuning itself uses {len(shared):,} of the test instances, such as {shared[0]}, "
            "so the test will flatter the winner."
        )


def run_test(tuner: Tuner, outcome: TuningOutcome, session: Session) -> Schedule:
    """The tuning's schedule, with these trials added."""
    contestants, schedule = tuner.contestants(outcome), outcome.schedule
    pairs = _pairs(contestants, schedule.axes)
    replicates = 1 if tuner.is_deterministic else math.ceil(schedule.tuning.confirm / len(pairs))
    runs = [(*pair, replicate) for replicate in range(replicates) for pair in pairs]
    added = [Trial(cell, replicate) for _, *cells, replicate in runs for cell in cells]
    trials = {trial.id: trial for trial in [*schedule.trials, *added]}
    test = HeadToHead(
        contestants.rival_name,
        [(label, winner.id, rival.id, replicate) for label, winner, rival, replicate in runs],
    )
    # Only these are run, so that a failure of an earlier budget stays as the search saw it.
    session.run([replace(schedule, trials=list({each.id: each for each in added}.values()))])
    schedule = replace(schedule, trials=list(trials.values()), test=test)
    session.describe(schedule)
    return schedule


def _pairs(contestants: Contestants, axes: list[str]) -> list[tuple[str, Cell, Cell]]:
    """Each test instance's label, and the cells of the winner and of its rival."""
    grid, maker = contestants.grid, CellMaker()
    rest = Space.of(with_instances(grid, grid.values("tune.test_instances")[0])).rest
    keys = differing_keys(rest) or [key for key in rest.given_keys() if key.endswith(".instance")]
    axes = list(dict.fromkeys([*axes, *keys]))
    pairs = []
    for point in rest.points():
        winner, rival = (
            maker.make(point | each, axes).cell for each in (contestants.winner, contestants.rival)
        )
        pairs.append((describe(winner.settings, keys), winner, rival))
    return pairs
