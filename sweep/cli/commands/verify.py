"""sweep verify"""

from argparse import Namespace
from collections.abc import Iterator
from dataclasses import asdict
from textwrap import shorten

from sweep.cli.commands.common import named_store, print_json
from sweep.reproducing.verifying import verify_campaign
from sweep.support.verification import Verification
from sweep.support.wording import counted, listing, visible


def main(arguments: Namespace) -> int:
    store, _ = named_store(arguments)
    found = verify_campaign(store, None if arguments.all else arguments.trials, arguments.seed)
    if arguments.json:
        differences = [each._asdict() for each in found.differences]
        summary = {"name": store.name, "ok": found.ok}
        print_json(summary | asdict(found) | {"differences": differences})
    else:
        print(*map(visible, _lines(found, store.name)), sep="\n")
    return 0 if found.ok else 1


def _lines(found: Verification, name: str) -> Iterator[str]:
    for trial, label, column, *values in found.differences:
        stored, now = (shorten(value, 120, placeholder=" ...") for value in values)
        yield f"Differs: {trial} ({label}): {column} is stored as {stored}, and is now {now}"
    for trial, reason in found.unverified.items():
        yield f"Cannot verify: {trial} {reason}"
    if found.not_compared:
        yield f"Not compared, as they measure the machine: {listing(found.not_compared)}."
    if found.other_files:
        yield f"Kept files differ, as logs may, and do not count: {listing(found.other_files)}."
    if found.only_timed:
        yield f"Not verified: {counted(len(found.only_timed), 'trial')} with nothing but times."
    if found.failed:
        yield f"Not verified: {counted(found.failed, 'failed trial')}."
    differing = len({each.trial for each in found.differences})
    sample = f"{found.compared:,} of {counted(found.finished, 'finished trial')}"
    if not found.compared:
        yield f"{name}: nothing could be compared."
    elif differing:
        yield f"{name}: compared {sample}, and {counted(differing, 'differs', 'differ')}."
    else:
        lacking = f" {len(found.unverified):,} could not be verified." if found.unverified else ""
        yield f"{name}: compared {sample}, and all are identical.{lacking}"
