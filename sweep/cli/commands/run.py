"""sweep run"""

from argparse import Namespace

from sweep.campaigns.datasets import load_dataset
from sweep.campaigns.session import Session
from sweep.cli.commands.common import list_trials, print_json, tell_of_superseded, warn_of_failures
from sweep.cli.commands.shard_run import run_shard
from sweep.cli.hydra_flags import print_config, read_arguments
from sweep.cli.terminal import print_table
from sweep.config.scheduler import schedule_campaigns
from sweep.problems.views import problem_views
from sweep.reports.summary import best_in_words, remarks, standing, summary_json, summary_table
from sweep.store.bucket_roots import shown
from sweep.store.campaign import Store
from sweep.store.rows import BULKY
from sweep.store.solutions import MOST_EXPORTED, SolutionFiles
from sweep.studies.robustness import EXPERIMENT as ROBUSTNESS
from sweep.support.log import log
from sweep.support.wording import counted


def main(arguments: Namespace) -> int:
    (schedule,) = schedule_campaigns([read_arguments(arguments)])
    if arguments.cfg:
        print_config(schedule)
        return 0
    if arguments.dry_run:
        list_trials([schedule], arguments.json)
        return 0
    if schedule.location.shard:
        return run_shard([schedule], arguments)
    store, few = Store.of(schedule), len(schedule.trials) <= MOST_EXPORTED
    with Session([schedule], arguments.fail_fast, progress=True) as session:
        session.run([schedule])
        data = load_dataset(store, schedule.manifest(), without=() if few else BULKY)
        finished, failures = data.finished(), data.failures()
        files = SolutionFiles(store).export(finished, problem_views().rounded) if few else []
        superseded = tell_of_superseded(store)

    if arguments.json:
        print_json(
            {
                "name": store.name,
                "results": shown(store.results_path),
                "files": [str(file) for file in files],
                "trials": len(schedule.trials),
                "ran": session.ran,
                "failed": len(failures),
                "missing": data.missing.total(),
                "superseded": superseded,
                **standing(data),
                "notes": remarks(data),
                "cells": summary_json(data),
            }
        )
    else:
        table = summary_table(data).for_people()
        print_table(table.header, table.text_rows())
    log.info(best_in_words(data))
    log.info(
        f"Mean ± 95% interval. {counted(len(schedule.trials), 'trial')}, of which {session.ran:,} "
        f"ran now. Results: {shown(store.results_path)}"
    )
    if files:
        where = ", ".join(map(str, files)) if len(finished) == 1 else store.folder / "solutions"
        log.info(f"Solution: {where}")
    for remark in remarks(data):
        log.warning(remark)
    if schedule.experiment == ROBUSTNESS and finished:
        # Its answers are not in the summary. Other campaigns need not wait for this import.
        from sweep.reporting import report_campaign

        log.info(f"Report: {report_campaign(store)}")
    warn_of_failures(failures)
    return 1 if failures else 0
