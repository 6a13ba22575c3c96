"""The mean and interval of every cell."""

from typing import Any

from sweep.report.dataset import Dataset
from sweep.report.table import Table
from sweep.trial import show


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
