"""sweep report"""

from argparse import Namespace
from pathlib import Path

from sweep.campaigns.question import Question, pairs
from sweep.cli.commands.common import (
    TRACKING_KEYS,
    given_tracking,
    options,
    print_json,
    take_filters,
)
from sweep.core.options import Location
from sweep.core.tracking_options import MlflowTracking
from sweep.reporting import report_campaign
from sweep.store.campaign import Store
from sweep.store.trust import trusted_manifest
from sweep.studies.rebuilding import rebuild_paper_report
from sweep.support.errors import InputError
from sweep.tracking.reader import read_experiment


def main(arguments: Namespace) -> int:
    filters = take_filters(arguments, ("root", *TRACKING_KEYS))
    baseline = pairs(arguments.baseline)
    question = Question.of(
        filters, baseline, arguments.metric, arguments.direction, arguments.evaluations
    )
    given = options(arguments, "root", *(TRACKING_KEYS if arguments.from_mlflow else ()))
    try:
        store = Store(given["root"], Location.check_name(arguments.name))
    except ValueError as error:
        raise InputError(f"'{arguments.name}': {error}.") from None
    tracking = given_tracking(given) if arguments.from_mlflow else None
    page = rebuild_paper_report(store, question, tracking) or _report(store, question, tracking)
    if arguments.json:
        print_json({"name": store.name, "report": str(page)})
    else:
        print(page)
    return 0


def _report(store: Store, question: Question, tracking: MlflowTracking | None) -> Path:
    if not tracking:
        return report_campaign(Store.existing(store.root, store.name), question=question)
    place = tracking.destination(store.root, store.name, trusted_manifest(store, tracking))
    return report_campaign(store, read_experiment(place), question)
