"""sweep merge"""

import re
from argparse import Namespace
from dataclasses import asdict

from sweep.cli.commands.common import command_for, options, print_json, states_in_words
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
        print(f"Added {counted(added, 'trial')}. {target.name}: {states_in_words(counts)}")
        for conflict in merger.conflicts:
            print(conflict)
    if added:
        log.info(f"To fill MLflow: {command_for(target, 'sync')}")
    if differing := len({conflict.trial for conflict in merger.conflicts}):
        log.warning(
            f"{counted(differing, 'trial has', 'trials have')} results that differ, and the first "
            "was kept. Compare the machines' library versions, and look for unseeded randomness."
        )
    return 1 if differing else 0
