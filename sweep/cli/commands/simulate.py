"""sweep simulate"""

from argparse import Namespace
from pathlib import Path

from sweep.cli.commands.common import command_for, list_trials, print_json, warn_of_failures
from sweep.cli.terminal import print_table
from sweep.config.request import parse_overrides
from sweep.core.schedule import Schedule
from sweep.reports.table import Table
from sweep.store.bucket_roots import shown
from sweep.store.campaign import Store, campaign_names
from sweep.support.errors import InputError
from sweep.support.log import log
from sweep.support.wording import counted
from sweep.tables.file import FileSettings

_FILE_OPTIONS = tuple(f"levels.{name}" for name in ("encoding", "decimal", "sheet", "header_row"))
_MOST_ROWS = 40


def main(arguments: Namespace) -> int:
    return _score_campaign(arguments) if _names_campaign(arguments) else _score_file(arguments)


def _names_campaign(arguments: Namespace) -> bool:
    """Only a campaign takes name=, which settles it where a file has the same name."""
    word, path = arguments.levels, Path(arguments.levels).expanduser()
    given = dict(each.partition("=")[::2] for each in arguments.words)
    is_campaign = word in campaign_names(_root(arguments.words) or "sweeps")
    if not path.exists() or path.is_dir():
        return is_campaign or not (path.suffix and "name" not in given)
    if is_campaign and "name" not in given:
        raise InputError(
            f"{word} is both a file and a campaign. Write ./{word} for the file, or add name=NEW "
            "for the campaign."
        )
    return is_campaign


def _root(words: list[str]) -> str | None:
    given = parse_overrides([word for word in words if word.startswith("root=")]).values("root")
    return str(given[0].value) if given else None


def _score_campaign(arguments: Namespace) -> int:
    from sweep.cli.commands.shard_run import run_shard
    from sweep.reproducing.rescoring import scoring_schedule

    with scoring_schedule(arguments.levels, arguments.words) as schedule:
        if arguments.dry_run:
            list_trials([schedule], arguments.json)
            return 0
        if schedule.location.shard:
            return run_shard([schedule], arguments)
        return _run(schedule, arguments)


def _run(schedule: Schedule, arguments: Namespace) -> int:
    from sweep.campaigns.datasets import load_dataset
    from sweep.campaigns.session import Session
    from sweep.problems.inventory.degradation_report import DegradationReport
    from sweep.reports.summary import summary_json, summary_table
    from sweep.store.rows import BULKY

    store = Store.of(schedule)
    with Session([schedule], arguments.fail_fast, progress=True) as session:
        session.run([schedule])
        data = load_dataset(store, schedule.manifest(), without=BULKY)
    failures, results = data.failures(), shown(store.results_path)
    if arguments.json:
        counts = {"trials": len(schedule.trials), "ran": session.ran, "failed": len(failures)}
        details = {"missing": data.missing.total(), "cells": summary_json(data)}
        print_json({"name": store.name, "results": results} | counts | details)
    else:
        report = DegradationReport(data, data)
        table = report.table()
        table = report.overview() if len(table.rows) > _MOST_ROWS else table
        table = (table if table.rows else summary_table(data)).for_people()
        print_table(table.header, table.text_rows())
        log.info(f"{table.title}.")
    log.info(
        f"{counted(len(schedule.trials), 'trial')}, of which {session.ran:,} ran now. "
        f"Results: {results}\n`{command_for(store, 'report')}` draws them."
    )
    warn_of_failures(failures)
    return 1 if failures else 0


def _score_file(arguments: Namespace) -> int:
    from sweep.reproducing.one_solution import Asked, instance_and_levels

    if arguments.dry_run or arguments.fail_fast:
        raise InputError("--dry-run and --fail-fast are for a campaign, and not for one file.")
    own = (*_FILE_OPTIONS, "replicate", "root")
    given = dict(word.partition("=")[::2] for word in arguments.words)
    words = [word for word in arguments.words if word.partition("=")[0] not in own]
    if not given.get("replicate", "0").isdecimal():
        raise InputError(f"replicate={given['replicate']}: give one number, counting from 0.")
    replicate = int(given["replicate"]) if "replicate" in given else None
    asked = Asked(_file(arguments.levels, given), words, replicate, _root(arguments.words))
    with instance_and_levels(asked) as (problem, levels):
        outcome = problem.describe(levels)
        metrics = outcome.metrics | {"fitness": float(problem.score(levels[None])[0, 0])}
    for note in outcome.notes:
        log.warning(note)
    nodes = Table.from_columns("nodes", "Nodes", outcome.tables["nodes"])
    if arguments.json:
        by_node = [dict(zip(nodes.header, row, strict=True)) for row in nodes.rows]
        print_json(metrics | {"nodes": by_node})
        return 0
    for table in nodes, Table("totals", "Totals", list(metrics), [list(metrics.values())]):
        print_table(table.header, table.text_rows())
        print()
    return 0


def _file(path: str, given: dict[str, str]) -> FileSettings:
    options = {key.removeprefix("levels."): given[key] for key in _FILE_OPTIONS if key in given}
    if options.get("decimal") not in (None, "point", "comma"):
        raise InputError(f"levels.decimal={options['decimal']}: choose point or comma.")
    if not options.get("header_row", "1").isdecimal():
        raise InputError(f"levels.header_row={options['header_row']}: give the row's number.")
    return FileSettings.model_validate({"path": path, **options})
