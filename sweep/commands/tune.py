"""sweep tune"""

from argparse import Namespace

from sweep.commands.common import list_trials, print_json, warn_of_failures
from sweep.config.planner import plan_campaign
from sweep.log import log
from sweep.report.dataset import Dataset
from sweep.report.table import Number, Table
from sweep.report.table_formats import to_csv
from sweep.session import Session
from sweep.store.files import atomically
from sweep.store.rows import BULKY
from sweep.terminal import print_table
from sweep.tuning.contest import DEFAULTS, Contest
from sweep.tuning.winner import write_winner

_MOST_SHOWN = 15


def main(arguments: Namespace) -> int:
    contest = Contest(plan_campaign(arguments.words, DEFAULTS))
    plan, race, store = contest.plan, contest.race, contest.plan.store()
    log.info(
        f"Racing {race.settings:,} settings on {race.instances:,} instance(s), with up to "
        f"{race.budget:,} of the full grid's {race.full_size:,} trials."
    )
    if not contest.has_equal_budgets():
        log.warning("The settings get unequal evaluations. algorithm.evaluations would level them.")
    if arguments.dry_run:
        list_trials([contest.opening()], arguments.json)
        return 0
    with Session([plan], arguments.fail_fast, progress=True) as session:
        entrants = contest.run(session)

    rows = [
        {"setting": contest.label(each.setting), "result": each.fate}
        | {"replicates": each.replicates, "mean_rank": Number(each.mean_rank, ".2f")}
        for each in entrants
    ]
    table, winner = Table.from_rows("race", "The race", rows), store.folder / "winner.yaml"
    write_winner(contest.cells[entrants[0].setting], plan.given_keys, winner)
    with atomically(store.folder / "race.csv") as file:
        file.write(to_csv(table))
    if arguments.json:
        counts = {"trials": len(contest.trials), "ran": session.ran, "full_grid": race.full_size}
        print_json({"name": store.name, "winner": str(winner), **counts, "settings": rows})
    else:
        print_table(table.header, table.text_rows(_MOST_SHOWN))
    log.info(
        f"{len(contest.trials):,} trials, of which {session.ran:,} ran now. All settings: "
        f"{store.folder / 'race.csv'}\nUse the winner with: sweep run {winner}"
    )
    failures = Dataset.from_store(store, contest.so_far().manifest(), without=BULKY).failures()
    warn_of_failures(failures)
    return 1 if failures else 0
