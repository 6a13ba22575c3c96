"""sweep merge"""

import re
import shlex
from argparse import Namespace
from dataclasses import asdict

from sweep.cli.commands.common import options, print_json
from sweep.reproducing.merging import merge, target_of
from sweep.store.listing import read_listing
from sweep.support.errors import InputError
from sweep.support.log import log
from sweep.support.wording import counted

# A folder of such a name is written ./key=value.
_OPTION = re.compile(r"[\w.]+=")


def main(arguments: Namespace) -> int:
    folders = [word for word in arguments.words if not _OPTION.match(word)]
    arguments.words = list(filter(_OPTION.match, arguments.words))
    given = options(arguments, "name", "root")
    if "name" not in given:
        raise InputError("say which campaign is to hold them all, with name=NAME. It may be new.")
    target = target_of(given["root"], given["name"])
    merger = merge(folders, target)
    added, counts = len(merger.origins), read_listing(target).counts()
    if arguments.json:
        conflicts = [asdict(conflict) for conflict in merger.conflicts]
        print_json({"name": target.name, "added": added, **counts, "conflicts": conflicts})
    else:
        if not counts["superseded"]:
            del counts["superseded"]
        states = ", ".join(f"{count:,} {state}" for state, count in counts.items())
        print(f"Added {counted(added, 'trial')}. {target.name}: {states}")
        for conflict in merger.conflicts:
            print(conflict)
    if added:
        root = [] if given["root"] == "sweeps" else [f"root={given['root']}"]
        log.info(f"To fill MLflow: {shlex.join(['sweep', 'sync', target.name, *root])}")
    if differing := len({conflict.trial for conflict in merger.conflicts}):
        log.warning(
            f"{counted(differing, 'trial has', 'trials have')} results that differ, and the first "
            "was kept. Compare the machines' library versions, and look for unseeded randomness."
        )
    return 1 if differing else 0
