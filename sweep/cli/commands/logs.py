"""sweep logs"""

from argparse import Namespace
from contextlib import suppress
from pathlib import Path
from typing import Any

from sweep.campaigns.filters import select
from sweep.cli.commands.common import named_store, print_json, take_filters
from sweep.store.artifacts import Artifacts
from sweep.store.listing import read_listing
from sweep.store.logs import Logs
from sweep.store.rows import BULKY
from sweep.support.files import reading
from sweep.support.log import log
from sweep.support.wording import trial_name
from sweep.tasks.launch import OUTPUTS


def main(arguments: Namespace) -> int:
    filters = take_filters(arguments, ("root",))
    store, _ = named_store(arguments)
    store.fetch_files()
    listing, logs = read_listing(store), Logs(store.folder)
    trials = select(listing, filters)
    failed = {trial.trial for trial in trials if trial.status == "failed"}
    errors = {each.trial: each.error for each in store.snapshot().results(failed, BULKY)}
    entries: list[dict[str, Any]] = []
    for trial in trials:
        output, error = logs.read(trial.trial), errors.get(trial.trial)
        if "program" in listing.settings.get(trial.cell, ()):
            output += _printed_by_program(Artifacts(store.folder).of(trial.trial))
        if output or error:
            entries.append(trial._asdict() | {"output": output, "error": error})
    if arguments.json:
        print_json(entries)
        return 0
    for entry in entries:
        name = trial_name(entry["label"], entry["replicate"], entry["run"])
        print(f"==> {name} ({entry['trial']}, {entry['status']})")
        print(*(entry[part].rstrip("\n") for part in ("output", "error") if entry[part]), sep="\n")
    if not entries:
        log.info("None of these trials printed or raised anything.")
    return 0


def _printed_by_program(folder: Path) -> str:
    texts = []
    for path in (folder / name for name in OUTPUTS):
        with reading(path), suppress(FileNotFoundError):
            texts.append(path.read_text(encoding="utf-8", errors="replace").rstrip("\n"))
    return "".join(f"{text}\n" for text in texts if text)
