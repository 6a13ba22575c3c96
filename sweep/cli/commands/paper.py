"""sweep paper"""

from argparse import Namespace
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from sweep.analysis.dataset import ABSENT
from sweep.campaigns.session import Session
from sweep.cli.commands.common import list_trials, print_json, warn_of_failures
from sweep.cli.commands.shard_run import run_shard
from sweep.cli.terminal import print_table
from sweep.config.request import is_override, read_request
from sweep.config.scheduler import schedule_campaigns
from sweep.core.schedule import Schedule
from sweep.store.campaign import Store
from sweep.studies.index import choose_studies
from sweep.studies.outcome import Finding, JudgedStudy, judge_study
from sweep.studies.rebuilding import UNNAMED, record_members
from sweep.studies.report import write_paper_report
from sweep.studies.rounds import run_studies
from sweep.studies.study import shared_values
from sweep.studies.verdict import MOST_REPLICATES
from sweep.studies.verdict_tables import by_claim, findings_of, instance_keys, tally, verdict_row
from sweep.support.errors import InputError
from sweep.support.log import log
from sweep.support.wording import counted

_QUICK = "This is the quick run. With so few replicates, expect inconclusive verdicts."


def main(arguments: Namespace) -> int:
    names, settings = _studies_and_settings(arguments.words)
    own = read_request(settings, quick=arguments.quick)
    given = [key for grid in own for key in grid.given_keys()]
    _check(given, arguments.max_replicates)
    requests = [read_request([*settings, f"experiment={n}"], quick=arguments.quick) for n in names]
    schedules = schedule_campaigns(requests)
    # A name of the user's own is the report's, and a prefix of each study's campaign.
    location = schedules[0].location
    folder = Store(location.root, location.name if "name" in given else UNNAMED).folder
    if "name" in given:
        schedules = [
            _renamed(schedule, f"{location.name}-{schedule.experiment}") for schedule in schedules
        ]
    add_replicates = "replicates" not in given and (arguments.max_replicates or not arguments.quick)
    if location.shard and add_replicates:
        raise InputError(
            "a shard cannot add replicates in rounds, since those depend on all results. "
            "Add replicates=N, without --max-replicates, or leave shard out."
        )
    if arguments.dry_run:
        list_trials(schedules, arguments.json)
        if add_replicates:
            log.info("That is the first round. Undecided claims then get further replicates.")
        return 0
    if location.shard:
        return run_shard(schedules, arguments)

    with Session(schedules, arguments.fail_fast, progress=True) as session:
        datasets = run_studies(session, schedules, add_replicates, arguments.max_replicates)
        # MLflow is still catching up, so the report costs no extra time here.
        outcomes = list(map(judge_study, datasets))
        remarks = [_QUICK] if arguments.quick and not add_replicates else []
        page = write_paper_report(outcomes, folder, remarks)
        record_members(folder, (data.name for data in datasets))

    failures = [result for data in datasets for result in data.failures()]
    if arguments.json:
        claims = list(_claims(outcomes))
        print_json(
            {"report": str(page), "ran": session.ran, "failed": len(failures), "claims": claims}
        )
    elif findings := findings_of(outcomes):
        _print_verdicts(findings)
    log.info(f"{counted(session.ran, 'trial')} ran now. Report: {page}")
    warn_of_failures(failures)
    return 1 if failures else 0


def _studies_and_settings(words: list[str]) -> tuple[list[str], list[str]]:
    """The settings are a campaign file, if there is one, and then the overrides."""
    overrides = [word for word in words if is_override(word)]
    files = [w for w in words if w not in overrides and w.lower().endswith((".yaml", ".yml"))]
    if len(files) > 1:
        raise InputError(f"{files[0]} and {files[1]} are both campaign files. Give one.")
    settings = [*files, *overrides]
    return choose_studies([word for word in words if word not in settings]), settings


def _check(given: list[str], cap: int | None) -> None:
    if "experiment" in given:
        raise InputError("sweep paper takes a study's name without experiment=. Remove that.")
    if cap is not None and "replicates" in given:
        raise InputError(
            "replicates=N means exactly N, so --max-replicates cannot apply. Keep one."
        )
    if cap is not None and not 1 <= cap <= MOST_REPLICATES:
        raise InputError(f"--max-replicates {cap} is out of range. Give 1 to {MOST_REPLICATES:,}.")


def _renamed(schedule: Schedule, name: str) -> Schedule:
    return replace(schedule, location=schedule.location.model_copy(update={"name": name}))


def _claims(outcomes: list[JudgedStudy]) -> Iterator[dict[str, Any]]:
    keys = instance_keys(outcomes)
    for finding in findings_of(outcomes):
        row, values = verdict_row(finding), shared_values(finding.panel, keys)
        instance = {key: value for key, value in values.items() if value != ABSENT}
        yield {"statement": row.pop("claim"), **row, "instance": instance}


def _print_verdicts(findings: list[Finding]) -> None:
    """A line for each claim, however many instances it has."""
    rows = []
    for same in by_claim(findings):
        study, _, judgement = same[0]
        statement, verdict = judgement.claim.statement, str(judgement.verdict)
        if len(same) > 1:
            counts = Counter(each.judgement.verdict for each in same)
            verdict = ", ".join(f"{count} {name}" for name, count in counts.most_common())
        elif needed := judgement.replicates_needed:
            statement += f" (--max-replicates {needed} may decide it)"
        rows.append([study, verdict, statement])
    print_table(["study", "verdict", "claim"], rows)
    log.info(tally(findings))
