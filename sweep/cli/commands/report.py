"""sweep report"""

from argparse import Namespace

from sweep.campaigns.datasets import report_dataset
from sweep.campaigns.views import table_views
from sweep.cli.commands.common import (
    TRACKING_KEYS,
    given_tracking,
    named_store,
    options,
    print_json,
)
from sweep.core.errors import InputError
from sweep.core.log import log
from sweep.core.options import Location
from sweep.reports.campaign import campaign_sections, census
from sweep.reports.page import write_report
from sweep.store.campaign import Store
from sweep.studies.report import study_sections
from sweep.tracking.reader import read_experiment


def main(arguments: Namespace) -> int:
    if arguments.from_mlflow:
        given = options(arguments, "root", *TRACKING_KEYS)
        try:
            store = Store(given["root"], Location.check_name(arguments.name))
        except ValueError as error:
            raise InputError(f"'{arguments.name}': {error}.") from None
        place = given_tracking(given).destination(store.root, store.name, store.manifest())
        manifest, results = read_experiment(place)
    else:
        store, _ = named_store(arguments)
        manifest, results = store.manifest(), store.snapshot().results(without=["solution"])
    data = report_dataset(store.name, manifest, results)
    sections = study_sections(data) + campaign_sections(data, table_views())
    page = write_report(f"Campaign: {store.name}", sections, store.folder / "report")
    log.info(census(data))
    if arguments.json:
        print_json({"name": store.name, "report": str(page)})
    else:
        print(page)
    return 0
