"""sweep status"""

from argparse import Namespace

from sweep.campaigns.datasets import load_dataset
from sweep.cli.commands.common import named_store, print_json, tell_of_superseded, warn_of_failures
from sweep.cli.terminal import print_table
from sweep.reports.summary import summary_json, summary_table
from sweep.store.rows import BULKY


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
    if arguments.json:
        errors = {result.trial: result.reason for result in failures}
        print_json({"name": store.name, **counts, "errors": errors, "cells": summary_json(data)})
        return 0
    if not counts["superseded"]:
        del counts["superseded"]
    table = summary_table(data)
    print_table(table.header, table.text_rows())
    print(f"{store.name}: " + ", ".join(f"{count:,} {state}" for state, count in counts.items()))
    warn_of_failures(failures)
    return 0
