"""sweep forget"""

import sys
from argparse import Namespace
from collections import Counter

from sweep.campaigns.forgetting import Removal, forgetting
from sweep.cli.commands.common import (
    TRACKING_KEYS,
    given_tracking,
    named_store,
    print_json,
    take_filters,
)
from sweep.core.tracking_options import Destination
from sweep.store.bucket_roots import shown
from sweep.store.trust import require_own_folders
from sweep.support.errors import InputError
from sweep.support.log import log
from sweep.support.secrets import redacted
from sweep.support.wording import counted
from sweep.tracking.removal import places_of_runs
from sweep.tuning import TUNING_FILES

_OPTIONS = ("root", "tracking", *TRACKING_KEYS)
_MOST_CELLS = 10


def main(arguments: Namespace) -> int:
    filters = take_filters(arguments, _OPTIONS)
    store, given = named_store(arguments, "tracking", *TRACKING_KEYS)
    tracking = given.get("tracking", "mlflow")
    if tracking not in ("mlflow", "none"):
        raise InputError(f"tracking={tracking}: choose mlflow or none.")
    require_own_folders(store)
    with forgetting(store, filters) as removal:
        places = [] if tracking == "none" else places_of_runs(store, given_tracking(given))
        _announce(removal, places)
        if not arguments.yes and not _agrees():
            log.info("Nothing was removed.")
            return 1
        with store.forgetting():
            removal.carry_out(places, _own_files(removal))
    removed = sum(trial.status != "missing" for trial in removal.trials)
    remaining = sum(trial.status != "missing" for trial in removal.listing.trials) - removed
    if arguments.json:
        print_json({"name": store.name, "removed": removed, "remaining": remaining})
    elif removal.whole:
        print(f"Removed the campaign {store.name}, with {counted(removed, 'trial')}.")
    else:
        print(f"Removed {counted(removed, 'trial')}. {store.name} has {remaining:,} left.")
    if removal.whole and store.folder.exists():
        log.info(f"{shown(store.folder)} stays, because it holds other files.")
    return 0


def _own_files(removal: Removal) -> tuple[str, ...]:
    if not removal.store.manifest().is_plan:
        return TUNING_FILES
    from sweep.planning.files import PLAN_FILES  # Importing it takes as long as forgetting.

    return TUNING_FILES + PLAN_FILES


def _announce(removal: Removal, places: list[Destination]) -> None:
    states = Counter(map(removal.listing.state, removal.trials))
    trials = counted(len(removal.trials), "trial")
    if states:
        trials += " (" + ", ".join(f"{count:,} {state}" for state, count in states.items()) + ")"
    place = shown(removal.store.folder)
    if removal.whole:
        log.info(
            f"This removes the whole campaign in {place}: {trials}, and any "
            "solution files, report, race.csv and winner.yaml."
        )
    else:
        log.info(f"This removes {trials} from {place}:")
        cells = Counter((trial.cell, trial.label) for trial in removal.trials)
        for (_, label), count in list(cells.items())[:_MOST_CELLS]:
            log.info(f"  {label}: {counted(count, 'trial')}")
        if len(cells) > _MOST_CELLS:
            log.info(f"  and those of {counted(len(cells) - _MOST_CELLS, 'more cell')}")
    for uri, _ in places:
        log.info(f"It also removes their runs from MLflow at {redacted(uri)}.")


def _agrees() -> bool:
    print("This cannot be undone. Go on? [y/N] ", end="", file=sys.stderr, flush=True)
    try:
        answer = sys.stdin.readline() if sys.stdin else ""
    except (OSError, ValueError):
        answer = ""
    if not answer or not sys.stdin.isatty():
        print(file=sys.stderr)
    if not answer:
        raise InputError("there was no answer, so nothing was removed. Add --yes to go on unasked.")
    return answer.strip().lower() in ("y", "yes")
