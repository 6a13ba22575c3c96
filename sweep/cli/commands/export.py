"""sweep export"""

import os
import sys
from argparse import Namespace
from collections.abc import Callable, Iterable
from pathlib import Path
from tempfile import TemporaryDirectory

from sweep.campaigns.export import export_csv, may_replace
from sweep.cli.commands.common import named_store
from sweep.store.campaign import Store
from sweep.store.rows import BULKY
from sweep.support.addresses import local_path
from sweep.support.errors import InputError
from sweep.support.files import PARTIAL, atomically, names_in, remove_if_empty
from sweep.support.log import log
from sweep.support.wording import counted

# Among them are the suffixes of the store's own files, which an export must never replace.
_OTHER_FORMATS = (".parquet", ".json", ".db", ".xlsx", ".xls", ".ods")


def main(arguments: Namespace) -> int:
    store, _ = named_store(arguments)
    if arguments.format != "csv":
        return _export_folder(store, arguments.format, arguments.output)
    if arguments.output in (None, "-"):
        export_csv(store, sys.stdout.buffer)
        return 0
    path = local_path(arguments.output, "--output")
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


def _export_folder(store: Store, kind: str, output: str | None) -> int:
    # The CSV export does without these, and starts faster.
    from sweep.campaigns.datasets import load_dataset
    from sweep.campaigns.ioh_export import ioh_files
    from sweep.problems.instance_export import instance_files

    if not output or output == "-":
        raise InputError(f"--format {kind} writes several files. Add --output FOLDER.")
    folder = local_path(output, "--output")
    if os.path.lexists(folder) and (not folder.is_dir() or names_in(folder)):
        raise InputError(
            f"--output {folder}: that is there already, and is no empty folder. Give another "
            "name, or remove it first."
        )
    data = load_dataset(store, without=["tables"] if kind == "ioh" else BULKY)
    if data.manifest.is_plan or not data.cells:
        raise InputError(f"--format {kind}: {store.name} has no searches. Use sweep run first.")
    count = _fill(folder, lambda at: ioh_files(data) if kind == "ioh" else instance_files(data, at))
    log.info(f"Wrote {counted(count, 'file')} to {folder}.")
    return 0


def _fill(folder: Path, files: Callable[[Path], Iterable[tuple[str, bytes]]]) -> int:
    """With all of the files or, after an error, with none. Gives their number."""
    is_new, count = not folder.exists(), 0
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(PARTIAL, ".", folder) as name:
            scratch = Path(name)
            for path, content in files(scratch):
                (scratch / path).parent.mkdir(parents=True, exist_ok=True)
                (scratch / path).write_bytes(content)
                count += 1
            for entry in list(scratch.iterdir()):
                entry.rename(folder / entry.name)
    except OSError as error:
        raise InputError(f"cannot write in {folder}: {error.strerror}. Choose another.") from None
    finally:
        if is_new:
            remove_if_empty(folder)
    return count
