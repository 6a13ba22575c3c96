"""sweep tune"""

import shlex
from argparse import Namespace

from sweep.campaigns.datasets import load_dataset
from sweep.campaigns.session import Session
from sweep.campaigns.tuning.grid_race import DEFAULTS, GridRace
from sweep.campaigns.tuning.winner import write_winner
from sweep.cli.commands.common import list_trials, print_json, tell_of_superseded, warn_of_failures
from sweep.cli.terminal import print_table
from sweep.config.planner import plan_campaign
from sweep.core.files import atomically
from sweep.core.log import log
from sweep.core.wording import counted
from sweep.reports.table import Number, Table
from sweep.reports.table_formats import to_csv
from sweep.store.campaign import Store
from sweep.store.rows import BULKY

_MOST_SHOWN = 15


def main(arguments: Namespace) -> int:
    grid_race = GridRace(plan_campaign(arguments.words, DEFAULTS))
    plan, race, store = grid_race.plan, grid_race.race, Store.of(grid_race.plan)
    log.info(
        f"Racing {race.settings:,} settings on {counted(race.instances, 'instance')}, with up to "
        f"{race.budget:,} of the full grid's {race.full_size:,} trials."
    )
    if not grid_race.has_equal_budgets():
        log.warning("The settings get unequal evaluations. algorithm.evaluations would level them.")
    if arguments.dry_run:
        list_trials([grid_race.opening()], arguments.json)
        return 0
    with Session([plan], arguments.fail_fast, progress=True) as session:
        entrants = grid_race.run(session)

    rows = [
        {"setting": grid_race.label(each.setting), "result": each.fate}
        | {"replicates": each.replicates, "mean_rank": Number(each.mean_rank, ".2f")}
        for each in entrants
    ]
    table, winner = Table.from_rows("race", "The race", rows), store.folder / "winner.yaml"
    write_winner(grid_race.cells[entrants[0].setting], plan.given_keys, winner)
    with atomically(store.folder / "race.csv") as file:
        file.write(to_csv(table))
    superseded = tell_of_superseded(store)
    if arguments.json:
        counts = {"trials": len(grid_race.trials), "ran": session.ran, "full_grid": race.full_size}
        counts["superseded"] = superseded
        print_json({"name": store.name, "winner": str(winner), **counts, "settings": rows})
    else:
        print_table(table.header, table.text_rows(_MOST_SHOWN))
    log.info(
        f"{len(grid_race.trials):,} trials, of which {session.ran:,} ran now. All settings: "
        f"{store.folder / 'race.csv'}\nUse the winner with: sweep run {shlex.quote(str(winner))}"
    )
    failures = load_dataset(store, grid_race.so_far().manifest(), without=BULKY).failures()
    warn_of_failures(failures)
    return 1 if failures else 0
