"""sweep export"""

import sys
from argparse import Namespace
from pathlib import Path

from sweep.campaigns.export import export_csv, may_replace
from sweep.cli.commands.common import named_store
from sweep.support.errors import InputError
from sweep.support.files import atomically
from sweep.support.log import log
from sweep.support.wording import counted

# Among them are the suffixes of the store's own files, which an export must never replace.
_OTHER_FORMATS = (".parquet", ".json", ".db", ".xlsx", ".xls", ".ods")


def main(arguments: Namespace) -> int:
    store, _ = named_store(arguments)
    if arguments.output in (None, "-"):
        export_csv(store, sys.stdout.buffer)
        return 0
    path = Path(arguments.output).expanduser()
    if (path.exists() and not path.is_file()) or path.suffix.lower() in _OTHER_FORMATS:
        raise InputError(
            f"--output {path}: the export is a CSV file. Give a name such as results.csv, or "
            "leave --output out to print it."
        )
    if path.exists() and not may_replace(path):
        raise InputError(
            f"--output {path}: that file is there already, and is no earlier export. Give another "
            "name, or remove it first."
        )
    with atomically(path.resolve()) as file:
        trials = export_csv(store, file)
    log.info(f"Wrote {counted(trials, 'trial')} to {path}.")
    return 0
