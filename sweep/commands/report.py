"""sweep report"""

from argparse import Namespace

from sweep.commands.common import named_store, options, print_json
from sweep.config.plan import Location
from sweep.errors import InputError
from sweep.log import log
from sweep.paper.report import study_sections
from sweep.report.campaign import campaign_sections, census
from sweep.report.dataset import Dataset
from sweep.report.page import write_report
from sweep.store.campaign import Store
from sweep.tracking.options import tracking_uri
from sweep.tracking.reader import read_experiment


def main(arguments: Namespace) -> int:
    if arguments.from_mlflow:
        given = options(arguments, "root", "tracking.uri")
        try:
            store = Store(given["root"], Location.check_name(arguments.name))
        except ValueError as error:
            raise InputError(f"'{arguments.name}': {error}.") from None
        uri = tracking_uri(store.root, given.get("tracking.uri"), store.manifest().tracking_uri)
        data = read_experiment(uri, store.name)
    else:
        store, _ = named_store(arguments)
        data = Dataset.from_store(store)
    sections = study_sections(data) + campaign_sections(data)
    page = write_report(f"Campaign: {store.name}", sections, store.folder / "report")
    log.info(census(data))
    if arguments.json:
        print_json({"name": store.name, "report": str(page)})
    else:
        print(page)
    return 0
