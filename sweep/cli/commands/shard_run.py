"""What `sweep run` and `sweep paper` do for one shard, which leaves all reporting to the whole."""

from argparse import Namespace
from collections.abc import Sequence

from sweep.campaigns.session import Session
from sweep.cli.commands.common import print_json, warn_of_failures
from sweep.core.schedule import Schedule
from sweep.core.shards import shares
from sweep.store.campaign import Store
from sweep.store.rows import BULKY
from sweep.support.log import log
from sweep.support.wording import counted


def run_shard(schedules: Sequence[Schedule], arguments: Namespace) -> int:
    location = schedules[0].location
    wanted = [{trial.id for trial in share} for share in shares(schedules)]
    with Session(schedules, arguments.fail_fast, progress=True) as session:
        session.run(schedules)
        stored = {
            result.trial: result
            for schedule, trials in zip(schedules, wanted, strict=True)
            for result in Store.of(schedule).snapshot().results(trials, BULKY)
        }
    own = len(set().union(*wanted))
    whole = len({trial.id for schedule in schedules for trial in schedule.trials})
    failures = [result for result in stored.values() if not result.finished]
    if arguments.json:
        counts = {"ran": session.ran, "failed": len(failures), "missing": own - len(stored)}
        print_json({"name": location.name, "shard": location.shard, "trials": own} | counts)
    log.info(
        f"Shard {location.shard} has {own:,} of the {counted(whole, 'trial')}, of which "
        f"{session.ran:,} ran now.\n"
        "When all shards have ended, give the same command without shard=. It runs only what is "
        "missing, fills MLflow and sums up the whole. If the shards have folders of their own, "
        "first unite those with sweep merge."
    )
    warn_of_failures(failures)
    return 1 if failures else 0
