"""sweep sync"""

from argparse import Namespace
from contextlib import closing

from sweep.campaigns.progress import ProgressDisplay
from sweep.cli.commands.common import TRACKING_KEYS, given_tracking, named_store, print_json
from sweep.core.tracking_options import embedded_uri
from sweep.store.trust import require_own_database, require_own_folders, trusted_manifest
from sweep.support.errors import InputError
from sweep.support.secrets import redacted
from sweep.support.wording import counted
from sweep.tracking.mirror import Mirror


def main(arguments: Namespace) -> int:
    store, given = named_store(arguments, *TRACKING_KEYS)
    require_own_folders(store)
    tracking = given_tracking(given)
    place = tracking.destination(store.root, store.name, trusted_manifest(store, tracking))
    if place.uri == embedded_uri(store.root):
        require_own_database(store.root)
    with closing(Mirror([(store, place)])) as mirror, closing(ProgressDisplay([], True)) as display:
        mirror.finish(lambda: display.refresh(f"MLflow has {mirror.mirrored:,} runs"))
    if not mirror.complete:
        advice = "\nCheck that it is up, or name another with tracking.uri."
        raise InputError(
            f"MLflow at {redacted(place.uri)} is incomplete: {mirror.error}"
            + ("" if mirror.is_lasting else advice)
        )
    if arguments.json:
        print_json({"name": store.name, "runs": mirror.mirrored})
    else:
        print(f"MLflow has all {counted(mirror.mirrored, 'trial')} of {store.name}.")
    return 0
