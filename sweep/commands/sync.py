"""sweep sync"""

from argparse import Namespace
from contextlib import closing

from sweep.commands.common import named_store, print_json
from sweep.errors import InputError
from sweep.progress import ProgressDisplay
from sweep.tracking.mirror import Mirror
from sweep.tracking.options import redacted, tracking_uri


def main(arguments: Namespace) -> int:
    store, given = named_store(arguments, "tracking.uri")
    uri = tracking_uri(store.root, given.get("tracking.uri"), store.manifest().tracking_uri)
    with closing(Mirror([(store, uri)])) as mirror, closing(ProgressDisplay([], True)) as display:
        mirror.finish(lambda: display.refresh(f"MLflow has {mirror.mirrored:,} runs"))
    if not mirror.complete:
        raise InputError(
            f"MLflow at {redacted(uri)} is incomplete: {mirror.error}\n"
            "Check that it is up, or name another with tracking.uri."
        )
    if arguments.json:
        print_json({"name": store.name, "runs": mirror.mirrored})
    else:
        print(f"MLflow has all {mirror.mirrored:,} trial(s) of {store.name}.")
    return 0
