"""The mean and interval of every cell."""

from dataclasses import replace
from typing import Any

from sweep.analysis.dataset import CellResults, Dataset
from sweep.analysis.so_far import best_first
from sweep.core.trial import show
from sweep.reports.naming import Names
from sweep.reports.table import Table
from sweep.support.wording import counted


def summary_table(data: Dataset) -> Table:
    """Counts of failed and missing trials appear if there are any."""
    columns: dict[str, list[Any]] = {}
    for key in data.varying:
        columns[key] = [show(cell[key]) for cell in data.cells]
    columns["n"] = [len(cell.samples()) for cell in data.cells]
    if any(failed := [len(cell.failed) for cell in data.cells]):
        columns["failed"] = failed
    if any(missing := [data.missing[cell.id] for cell in data.cells]):
        columns["missing"] = missing
    # A function's fitness only repeats the first metric that it returns.
    is_repeat = any(each.fitness_from not in (None, "fitness") for each in data.finished())
    for metric in [*data.metrics[is_repeat and data.goal.metric != "fitness" :], "seconds"]:
        columns[metric] = [cell.estimate(metric) for cell in data.cells]
    note = ""
    if data.setting_axes and not data.by_run:
        note = "These intervals mostly show how instances differ. Compare settings by differences."
    table = Table.from_columns("summary", f"Mean ± 95% interval over {data.sample}s", columns, note)
    # The keys that only differ from one algorithm to another would make it very wide.
    return replace(table, file_only=[key for key in data.varying if key not in data.axes])


def report_summary(data: Dataset, names: Names) -> Table:
    """In the report's order, and under its names for the keys."""
    table = summary_table(data)
    rows = dict(zip(data.cells, table.rows, strict=True))
    headings = names.headings(data.varying)
    ordered = [rows[cell] for cell in names.ordered(rows)]
    title = f"Each cell's mean ± 95% interval over {data.sample}s"
    return replace(table, title=title, rows=ordered, headings=headings)


def remarks(data: Dataset, most: int = 10) -> list[str]:
    """What trials had to say about their results, such as a missed target."""
    results = data.finished()
    lines = []
    for result in results:
        lines += [f"{result.name}: {note}" if len(results) > 1 else note for note in result.notes]
    if len(lines) <= most:
        return lines
    more = counted(len(lines) - most, "more such remark is", "more such remarks are")
    return [*lines[:most], f"{more} in the notes column."]


def summary_json(data: Dataset) -> list[dict[str, Any]]:
    return [
        {
            "settings": {key: cell.settings.get(key) for key in data.varying},
            "n": len(cell.samples()),
            "failed": len(cell.failed),
            **{metric: cell.estimate(metric).to_json() for metric in [*data.metrics, "seconds"]},
        }
        for cell in data.cells
    ]


def standing(data: Dataset) -> dict[str, Any]:
    """The goal, and the setting that leads by it if any compete, as --json gives them.

    Once the search of a space has ended, that is its winner.
    """
    goal, best = data.goal, None
    keys = [key for key in data.setting_axes if not key.endswith(".digest")]

    def name_of(cell: CellResults) -> str:
        return (data.manifest.tuning and cell.describe(keys)) or data.setting_of(cell)

    tallies = best_first(data, goal, name_of, data.instance_axes)
    # Scores of stored solutions say what stress costs, and no setting leads in those.
    if (
        tallies
        and not data.manifest.source
        and len({data.setting_of(cell) for cell in data.cells}) > 1
    ):
        won = {cell for cell, _ in data.manifest.tuning.get("pairs", ())}
        winner = {name_of(cell) for cell in data.cells if cell.id in won}
        setting, mean, trials = next((t for t in tallies if t.setting in winner), tallies[0])
        best = {"setting": setting, "metric": goal.metric, "mean": mean, "n": trials}
    return {"metric": goal.metric, "direction": goal.direction, "best": best}


def best_in_words(data: Dataset) -> str:
    if source := data.manifest.source:
        return f"These are scores of the solutions of {source}, so no setting is ranked."
    if not (best := standing(data)["best"]):
        return data.goal_in_words()
    mean = f"{best['mean']:z.5g} over {counted(best['n'], 'trial')}"
    leader = f"Best so far: {best['setting']}, with a mean {best['metric']} of {mean}."
    return f"{data.goal_in_words()}\n{leader}"
