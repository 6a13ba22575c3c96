"""The tables of single trials, such as levels, as files that people and `sweep simulate` read."""

from pathlib import Path

from sweep.core.files import atomically
from sweep.core.keys import is_path
from sweep.core.result import Result
from sweep.report.table import Table
from sweep.report.table_formats import to_csv

# Beyond this, solutions are in results.parquet only.
MOST_EXPORTED = 100


def export_solutions(results: list[Result], folder: Path) -> list[Path]:
    """A lone trial's tables go in `folder`; several trials' in solutions/<trial>/ under it."""
    written = []
    for result in results:
        target = folder if len(results) == 1 else folder / "solutions" / result.trial
        inputs = {Path(v).resolve() for key, v in result.settings.items() if v and is_path(key)}
        for name, columns in result.tables.items():
            path = target / f"{Path(name).name}.csv"
            # The user may keep a nodes.csv of their own in this very folder.
            written.append(path.with_suffix(".out.csv") if path.resolve() in inputs else path)
            with atomically(written[-1]) as file:
                file.write(to_csv(Table.from_columns(name, name, columns)))
    return written
