"""sweep paper"""

from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from sweep.campaigns.datasets import load_dataset
from sweep.campaigns.session import Session
from sweep.cli.commands.common import list_trials, print_json, warn_of_failures
from sweep.cli.terminal import print_table
from sweep.config.planner import plan_campaigns
from sweep.config.request import is_override, parse_overrides, read_request
from sweep.core.errors import InputError
from sweep.core.log import log
from sweep.core.plan import Plan
from sweep.report.page import write_report
from sweep.store.campaign import Store
from sweep.studies.catalogue import choose_studies
from sweep.studies.report import paper_sections


def main(arguments: Namespace) -> int:
    overrides = [word for word in arguments.words if is_override(word)]
    given = parse_overrides(overrides).given_keys()
    if "experiment" in given:
        raise InputError("sweep paper takes a study's name without experiment=. Remove that.")
    names = choose_studies([word for word in arguments.words if word not in overrides])
    requests = [read_request([f"experiment={n}", *overrides], quick=arguments.quick) for n in names]
    plans = plan_campaigns(requests)
    # A name of the user's own is the report's, and a prefix of each study's campaign.
    location = plans[0].location
    folder = Path(location.root, location.name if "name" in given else "paper").expanduser()
    if "name" in given:
        plans = [_renamed(plan, f"{location.name}-{plan.experiment}") for plan in plans]
    if arguments.dry_run:
        list_trials(plans, arguments.json)
        return 0

    with Session(plans, arguments.fail_fast, progress=True) as session:
        session.run(plans)
        # MLflow is still catching up, so the report costs no extra time here.
        datasets = [load_dataset(Store.of(plan), plan.manifest()) for plan in plans]
        sections, claims = paper_sections(datasets, arguments.quick)
        page = write_report("The papers' studies, run again", sections, folder / "report")

    failures = [result for data in datasets for result in data.failures()]
    if arguments.json:
        verdicts = [{"study": study, **claim._asdict()} for study, claim in claims]
        print_json(
            {"report": str(page), "ran": session.ran, "failed": len(failures), "claims": verdicts}
        )
    elif claims:
        rows = [[study, claim.verdict, claim.statement] for study, claim in claims]
        print_table(["study", "verdict", "claim"], rows)
    log.info(f"{session.ran:,} trial(s) ran now. Report: {page}")
    warn_of_failures(failures)
    return 1 if failures else 0


def _renamed(plan: Plan, name: str) -> Plan:
    return replace(plan, location=plan.location.model_copy(update={"name": name}))
