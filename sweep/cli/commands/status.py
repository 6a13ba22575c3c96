"""sweep status"""

from argparse import Namespace
from datetime import timedelta
from typing import Any

from sweep.campaigns.datasets import load_dataset
from sweep.campaigns.progress import read_activity
from sweep.cli.commands.common import (
    named_store,
    print_json,
    states_in_words,
    tell_of_superseded,
    warn_of_failures,
)
from sweep.cli.terminal import print_table
from sweep.reports.summary import best_in_words, standing, summary_json, summary_table
from sweep.store.rows import BULKY
from sweep.support.wording import listing

_MOST_ROWS = 100


def main(arguments: Namespace) -> int:
    store, _ = named_store(arguments)
    data = load_dataset(store, without=BULKY)
    failures = data.failures()
    counts = {
        "finished": len(data.finished()),
        "failed": len(failures),
        "missing": data.missing.total(),
        "superseded": tell_of_superseded(store),
    }
    activity = read_activity(store.folder)
    if arguments.json:
        errors = {result.trial: result.reason for result in failures}
        state = {"activity": activity, **standing(data), "errors": errors}
        print_json({"name": store.name, **counts, **state, "cells": summary_json(data)})
        return 0
    table = summary_table(data).for_people()
    print_table(table.header, table.text_rows(_MOST_ROWS))
    if len(table.rows) > _MOST_ROWS:
        print(f"... and {len(table.rows) - _MOST_ROWS:,} more cells, which --json lists.")
    print(f"{store.name}: {states_in_words(counts)}")
    print(best_in_words(data))
    if activity:
        _print_activity(activity)
    warn_of_failures(failures)
    return 0


def _print_activity(activity: dict[str, Any]) -> None:
    left = activity["seconds_left"]
    remaining = "" if left is None else f", about {timedelta(seconds=left)} left"
    print(
        f"Running: {activity['ended']:,} of {activity['total']:,} trials have ended, at "
        f"{activity['trials_a_second']:.3g} a second{remaining}."
    )
    if activity["running"]:
        print(f"Now on: {listing(activity['running'], 5)}.")
