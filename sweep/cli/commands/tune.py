"""sweep tune"""

import shlex
from argparse import Namespace

from sweep.campaigns.datasets import load_dataset
from sweep.cli.commands.common import list_trials, print_json, tell_of_superseded, warn_of_failures
from sweep.cli.hydra_flags import print_config, read_arguments
from sweep.cli.terminal import print_table
from sweep.reports.table import Table
from sweep.store.campaign import Store
from sweep.store.rows import BULKY
from sweep.support.log import log
from sweep.tuning.comparison import verdicts
from sweep.tuning.grid_race import DEFAULTS
from sweep.tuning.tuner import choose_tuner, tune

_MOST_SHOWN = 15


def main(arguments: Namespace) -> int:
    tuner = choose_tuner(read_arguments(arguments, DEFAULTS))
    if arguments.cfg:
        print_config(tuner.schedule)
        return 0
    if arguments.dry_run:
        list_trials([tuner.opening()], arguments.json)
        return 0
    (schedule, cells, rows, best), ran, winner, race = tune(
        tuner, arguments.fail_fast, progress=True
    )

    store = Store.of(schedule)
    data = load_dataset(store, schedule.manifest(), without=BULKY)
    task = cells[0].task
    line = task.command_line() if hasattr(task, "command_line") else None
    superseded = tell_of_superseded(store)
    if arguments.json:
        counts = {"trials": len(schedule.trials), "ran": ran, "superseded": superseded}
        counts |= {"full_grid": tuner.full_size} if tuner.full_size else {}
        goal = {"metric": data.goal.metric, "direction": data.goal.direction}
        print_json(
            {
                "name": store.name,
                "winner": str(winner),
                "best": best,
                **({"command": line} if line else {}),
                **goal,
                **counts,
                "settings": rows,
            }
        )
    else:
        table = Table.from_rows("race", "The race", rows)
        print_table(table.header, table.text_rows(_MOST_SHOWN if tuner.full_size else 5))
    log.info(data.goal_in_words())
    for verdict in verdicts(data):
        log.info(verdict)
    if line:
        log.info(f"The winner as a command line:\n{line}")
    log.info(
        f"{len(schedule.trials):,} trials, of which {ran:,} ran now. All settings: {race}\n"
        f"Use the winner with: sweep run {shlex.quote(str(winner))}"
    )
    failures = data.failures()
    warn_of_failures(failures)
    return 1 if failures else 0
