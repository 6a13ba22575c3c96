"""The tables of single trials, such as levels, as files that people and `sweep simulate` read."""

from pathlib import Path

from sweep.report.table import Table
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
            text = Table.from_columns(name, name, columns).to_csv()
            with atomically(written[-1]) as file:
                # Excel needs the mark to see UTF-8.
                file.write(text.encode("utf-8" if text.isascii() else "utf-8-sig"))
    return written
