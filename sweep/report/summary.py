"""The mean and interval of every cell."""

from typing import Any

from sweep.analysis.dataset import Dataset
from sweep.core.trial import show
from sweep.report.table import Table


def summary_table(data: Dataset) -> Table:
    """Counts of failed and missing trials appear if there are any."""
    metrics = [*data.metrics, "seconds"]
    counts = {
        "n": [len(cell.results) for cell in data.cells],
        "failed": [len(cell.failed) for cell in data.cells],
        "missing": [data.missing[cell.id] for cell in data.cells],
    }
    return Table.from_columns(
        "summary",
        "Mean ± 95% interval over replicates",
        {key: [show(cell[key]) for cell in data.cells] for key in data.axes}
        | {name: column for name, column in counts.items() if name == "n" or any(column)}
        | {metric: [cell.estimate(metric) for cell in data.cells] for metric in metrics},
    )


def remarks(data: Dataset, most: int = 10) -> list[str]:
    """What trials had to say about their results, such as a missed target."""
    results = data.finished()
    lines = [f"{r.name}: {note}" if results[1:] else note for r in results for note in r.notes]
    more = [f"{len(lines) - most:,} more such remarks are in the notes column."]
    return lines[:most] + more * (len(lines) > most)


def summary_json(data: Dataset) -> list[dict[str, Any]]:
    return [
        {
            "settings": {key: cell.settings.get(key) for key in data.axes},
            "n": len(cell.results),
            "failed": len(cell.failed),
            **{metric: cell.estimate(metric).to_json() for metric in [*data.metrics, "seconds"]},
        }
        for cell in data.cells
    ]
