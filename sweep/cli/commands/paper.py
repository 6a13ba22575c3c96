"""sweep paper"""

from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from sweep.campaigns.session import Session
from sweep.cli.commands.common import list_trials, print_json, warn_of_failures
from sweep.cli.terminal import print_table
from sweep.config.request import is_override, parse_overrides, read_request
from sweep.config.scheduler import schedule_campaigns
from sweep.core.schedule import Schedule
from sweep.reports.page import write_report
from sweep.studies.index import choose_studies
from sweep.studies.report import Judgements, judge_studies, paper_sections, tally, verdict_row
from sweep.studies.rounds import run_studies
from sweep.support.errors import InputError
from sweep.support.log import log
from sweep.support.wording import counted


def main(arguments: Namespace) -> int:
    overrides = [word for word in arguments.words if is_override(word)]
    given = parse_overrides(overrides).given_keys()
    _check(given, arguments.max_replicates)
    names = choose_studies([word for word in arguments.words if word not in overrides])
    requests = [read_request([f"experiment={n}", *overrides], quick=arguments.quick) for n in names]
    schedules = schedule_campaigns(requests)
    # A name of the user's own is the report's, and a prefix of each study's campaign.
    location = schedules[0].location
    folder = Path(location.root, location.name if "name" in given else "paper").expanduser()
    if "name" in given:
        schedules = [
            _renamed(schedule, f"{location.name}-{schedule.experiment}") for schedule in schedules
        ]
    add_replicates = "replicates" not in given and (arguments.max_replicates or not arguments.quick)
    if arguments.dry_run:
        list_trials(schedules, arguments.json)
        if add_replicates:
            log.info("That is the first round. Undecided claims then get further replicates.")
        return 0

    with Session(schedules, arguments.fail_fast, progress=True) as session:
        datasets = run_studies(session, schedules, add_replicates, arguments.max_replicates)
        # MLflow is still catching up, so the report costs no extra time here.
        judgements = judge_studies(datasets)
        sections = paper_sections(datasets, judgements, arguments.quick and not add_replicates)
        page = write_report("The papers' studies, run again", sections, folder / "report")

    failures = [result for data in datasets for result in data.failures()]
    if arguments.json:
        rows = [verdict_row(study, judgement) for study, judgement in judgements]
        claims = [{"statement": row.pop("claim"), **row} for row in rows]
        print_json(
            {"report": str(page), "ran": session.ran, "failed": len(failures), "claims": claims}
        )
    elif judgements:
        _print_verdicts(judgements)
    log.info(f"{counted(session.ran, 'trial')} ran now. Report: {page}")
    warn_of_failures(failures)
    return 1 if failures else 0


def _check(given: list[str], cap: int | None) -> None:
    if "experiment" in given:
        raise InputError("sweep paper takes a study's name without experiment=. Remove that.")
    if cap is not None and "replicates" in given:
        raise InputError(
            "replicates=N means exactly N, so --max-replicates cannot apply. Keep one."
        )
    if cap is not None and not 1 <= cap <= 10_000:
        raise InputError(f"--max-replicates {cap} is out of range. Give 1 to 10,000.")


def _renamed(schedule: Schedule, name: str) -> Schedule:
    return replace(schedule, location=schedule.location.model_copy(update={"name": name}))


def _print_verdicts(judgements: Judgements) -> None:
    rows = []
    for study, judgement in judgements:
        statement = judgement.claim.statement
        if needed := judgement.replicates_needed:
            statement += f" (needs about {needed:,} replicates)"
        rows.append([study, judgement.verdict, statement])
    print_table(["study", "verdict", "claim"], rows)
    log.info(tally(judgements))
