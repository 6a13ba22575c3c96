"""The tables of single trials, such as levels, as files that people and `sweep simulate` read."""

from pathlib import Path

from sweep.report.table import Table
from sweep.report.table_formats import to_csv
from sweep.result import Result
from sweep.store.files import atomically

# Beyond this, solutions are in results.parquet only.
MOST_EXPORTED = 100


def export_solutions(results: list[Result], folder: Path) -> list[Path]:
    """A lone trial's tables go in `folder`; several trials' in solutions/<trial>/ under it."""
    written = []
    for result in results:
        target = folder if len(results) == 1 else folder / "solutions" / result.trial
        for name, columns in result.tables.items():
            written.append(target / f"{Path(name).name}.csv")
            with atomically(written[-1]) as file:
                file.write(to_csv(Table.from_columns(name, name, columns)))
    return written
