"""sweep status"""

from argparse import Namespace
from datetime import timedelta
from typing import Any

from sweep.analysis.dataset import Dataset
from sweep.analysis.so_far import best_first
from sweep.campaigns.datasets import load_dataset
from sweep.campaigns.progress import read_activity
from sweep.cli.commands.common import named_store, print_json, tell_of_superseded, warn_of_failures
from sweep.cli.terminal import print_table
from sweep.reports.summary import summary_json, summary_table
from sweep.store.rows import BULKY
from sweep.support.wording import counted, listing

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
    activity, best = read_activity(store.folder), _best(data)
    if arguments.json:
        errors = {result.trial: result.reason for result in failures}
        state = {"activity": activity, "best": best, "errors": errors}
        print_json({"name": store.name, **counts, **state, "cells": summary_json(data)})
        return 0
    if not counts["superseded"]:
        del counts["superseded"]
    table = summary_table(data)
    print_table(table.header, table.text_rows(_MOST_ROWS))
    if len(table.rows) > _MOST_ROWS:
        print(f"... and {len(table.rows) - _MOST_ROWS:,} more cells, which --json lists.")
    print(f"{store.name}: " + ", ".join(f"{count:,} {state}" for state, count in counts.items()))
    if best:
        mean = f"{best['mean']:.5g} over {counted(best['n'], 'trial')}"
        print(f"Best so far: {best['setting']}, with a mean {best['metric']} of {mean}.")
    if activity:
        _print_activity(activity)
    warn_of_failures(failures)
    return 0


def _best(data: Dataset) -> dict[str, Any] | None:
    goal = data.manifest.goal
    tallies = best_first(data, goal, data.setting_of, data.instance_axes)
    if len(tallies) < 2:
        return None
    setting, mean, trials = tallies[0]
    return {"setting": setting, "metric": goal.metric, "mean": mean, "n": trials}


def _print_activity(activity: dict[str, Any]) -> None:
    left = activity["seconds_left"]
    remaining = "" if left is None else f", about {timedelta(seconds=left)} left"
    print(
        f"Running: {activity['ended']:,} of {activity['total']:,} trials have ended, at "
        f"{activity['trials_a_second']:.3g} a second{remaining}."
    )
    if activity["running"]:
        print(f"Now on: {listing(activity['running'], 5)}.")
