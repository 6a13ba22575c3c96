"""sweep report"""

from argparse import Namespace

from sweep.campaigns.question import Question, pairs
from sweep.cli.commands.common import (
    TRACKING_KEYS,
    given_tracking,
    named_store,
    options,
    print_json,
    take_filters,
)
from sweep.core.options import Location
from sweep.reporting import report_campaign
from sweep.store.campaign import Store
from sweep.support.errors import InputError
from sweep.tracking.reader import read_experiment


def main(arguments: Namespace) -> int:
    filters = take_filters(arguments, ("root", *TRACKING_KEYS))
    baseline = pairs(arguments.baseline)
    question = Question.of(
        filters, baseline, arguments.metric, arguments.direction, arguments.evaluations
    )
    if arguments.from_mlflow:
        given = options(arguments, "root", *TRACKING_KEYS)
        try:
            store = Store(given["root"], Location.check_name(arguments.name))
        except ValueError as error:
            raise InputError(f"'{arguments.name}': {error}.") from None
        place = given_tracking(given).destination(store.root, store.name, store.manifest())
        page = report_campaign(store, read_experiment(place), question)
    else:
        store, _ = named_store(arguments)
        page = report_campaign(store, question=question)
    if arguments.json:
        print_json({"name": store.name, "report": str(page)})
    else:
        print(page)
    return 0
