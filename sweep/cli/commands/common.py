"""What several commands do alike."""

import json
import shlex
from argparse import Namespace
from collections.abc import Mapping, Sequence
from typing import Any

from sweep.core.result import Result
from sweep.core.schedule import Schedule
from sweep.core.shards import shares
from sweep.core.tracking_options import MlflowTracking
from sweep.store.bucket_roots import shown
from sweep.store.campaign import Store
from sweep.store.listing import read_listing
from sweep.support.errors import InputError
from sweep.support.log import log, log_notes
from sweep.support.wording import counted

TRACKING_KEYS = ("tracking.uri", "tracking.experiment")
_MOST_FAILURES = 5


def print_json(value: Any) -> None:
    print(json.dumps(value, indent=2))


def options(arguments: Namespace, *allowed: str) -> dict[str, str]:
    """The `key=value` words of a command that runs no trials."""
    given = {}
    for word in arguments.words:
        key, _, value = word.partition("=")
        if key not in allowed or not value:
            forms = " and ".join(f"{key}=..." for key in allowed)
            raise InputError(
                f"'{word}' means nothing to sweep {arguments.command}. It takes {forms}"
            )
        given[key] = value[1:-1] if len(value) > 2 and value[0] == value[-1] in "'\"" else value
    if "${" in given.get("root", ""):
        from sweep.config.values import expand  # Hydra is slow to import.

        given["root"] = expand(given["root"])
    return {"root": "sweeps"} | given


def named_store(arguments: Namespace, *allowed: str) -> tuple[Store, dict[str, str]]:
    given = options(arguments, "root", *allowed)
    return Store.existing(given["root"], arguments.name), given


def take_filters(arguments: Namespace, own_keys: Sequence[str]) -> dict[str, str]:
    """Takes the words that choose trials out of the arguments, and leaves the options."""
    filters: dict[str, str] = {}
    for word in list(arguments.words):
        key, _, value = word.partition("=")
        if key in own_keys:
            continue
        if not value:
            raise InputError(f"'{word}' chooses no trials. Write key=value, as in status=failed.")
        if key in filters:
            raise InputError(f"{key} is given twice. Join its values with commas.")
        filters[key] = value
        arguments.words.remove(word)
    return filters


def given_tracking(given: dict[str, str]) -> MlflowTracking:
    uri, experiment = map(given.get, TRACKING_KEYS)
    return MlflowTracking.model_construct(uri=uri, experiment=experiment)


def command_for(store: Store, command: str, *words: str) -> str:
    """A command on this campaign, ready to paste."""
    root = [] if str(store.root) == "sweeps" else [f"root={shown(store.root)}"]
    return shlex.join(["sweep", command, store.name, *words, *root])


def states_in_words(counts: Mapping[str, int]) -> str:
    said = (state for state, count in counts.items() if count or state != "superseded")
    return ", ".join(f"{counts[state]:,} {state}" for state in said)


def tell_of_superseded(store: Store) -> int:
    """Says how many of the campaign's trials are superseded, if any are, and gives that count."""
    count = read_listing(store).counts()["superseded"]
    if count:
        remedy = command_for(store, "forget", "superseded=true")
        log.info(
            f"{counted(count, 'trial is', 'trials are')} superseded by a change to your code or "
            f"input files, and left out. To remove superseded trials: {remedy}"
        )
    return count


def warn_of_failures(failures: Sequence[Result]) -> None:
    for result in failures[:_MOST_FAILURES]:
        log.warning(f"Failed: {result.name}: {result.reason}")
    if failures:
        log.warning(
            f"{counted(len(failures), 'trial')} failed; `sweep logs NAME` has the details. "
            "Running the command again retries them."
        )


def list_trials(schedules: Sequence[Schedule], as_json: bool) -> None:
    listed = []
    for schedule, share in zip(schedules, shares(schedules), strict=True):
        log_notes(schedule.notes)
        statuses = Store.of(schedule).snapshot().statuses
        listed += [(schedule, trial, statuses.get(trial.id, "pending")) for trial in share]
    if as_json:
        print_json(
            [
                {"name": schedule.location.name, "trial": trial.id, "status": status}
                | {"replicate": trial.replicate, "run": trial.run, **trial.cell.settings}
                for schedule, trial, status in listed
            ]
        )
    else:
        for schedule, trial, status in listed:
            print(f"{trial.id}  {status:8}  {schedule.location.name}  {trial.name}")
    waiting = sum(status != "finished" for *_, status in listed)
    log.info(f"{counted(len(listed), 'trial')}, of which {waiting:,} would run.")
