"""Makes one table, and one figure, of those that a study gives for each of its instances."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from typing import Any

from sweep.analysis.dataset import Dataset
from sweep.config.scheduler import schedule_campaign
from sweep.reports import plots
from sweep.reports.document import Block, Figure
from sweep.reports.naming import Names
from sweep.reports.table import Table
from sweep.reports.versus import key_columns
from sweep.studies.outcome import JudgedStudy
from sweep.studies.study import shared_values
from sweep.support.errors import InputError

_MOST_PANELS = 12
# These say how an instance is drawn and assessed, and not what kind it is.
_OF_NO_KIND = ("seed", "holdout")


def presented(outcome: JudgedStudy) -> Iterator[Block]:
    study, names = outcome.study, Names(outcome.data)
    keys = study.other_axes(outcome.data)
    versions: dict[str, list[tuple[dict[str, Any], Any]]] = {}
    for panel in filter(Dataset.finished, outcome.panels):
        instance = shared_values(panel, keys)
        for block in study.present(on_common_replicates(panel)):
            if isinstance(block, Table):
                block = _apart_from_published(block, outcome, panel)
            name = block.name if isinstance(block, Table | Figure) else str(block)
            versions.setdefault(name, []).append((instance, block))
    for parts in versions.values():
        first = parts[0][1]
        if keys and isinstance(first, Table):
            yield _one_table(parts, names)
        elif keys and isinstance(first, Figure):
            yield _one_figure(parts, names)
        else:
            yield first


def on_common_replicates(data: Dataset) -> Dataset:
    """Rounds leave cells with unequal replicates, whose means would be of different instances."""
    last = min(max(result.replicate for result in cell.trials()) for cell in data.cells)
    return data.subset(
        cell.with_trials(each for each in cell.trials() if each.replicate <= last)
        for cell in data.cells
    )


def _one_table(parts: Sequence[tuple[dict[str, Any], Table]], names: Names) -> Table:
    rows = [
        key_columns(instance) | dict(zip(table.header, row, strict=True))
        for instance, table in parts
        for row in table.rows
    ]
    instance, first = parts[0]
    whole = Table.from_rows(first.name, first.title, rows)
    headings = {**first.headings, **names.headings(instance)}
    return replace(first, header=whole.header, rows=whole.rows, headings=headings)


def _one_figure(parts: Sequence[tuple[dict[str, Any], Figure]], names: Names) -> Figure:
    first = parts[0][1]
    shown = plots.spread(parts, max(_MOST_PANELS // max(len(first.panels), 1), 2))
    panels = [
        partial(_titled, draw, names.describe(instance))
        for instance, figure in shown
        for draw in figure.panels
    ]
    note = first.note
    if len(shown) < len(parts):
        note += f" These are {len(shown)} of the {len(parts)} instances."
    columns = min(max(len(first.panels), 2), first.columns)
    return replace(first, panels=panels, note=note.strip(), columns=columns)


def _titled(draw: Callable[[Any], object], instance: str, axes: Any) -> None:
    draw(axes)
    own = "".join(axes.get_title(side) for side in ("left", "center"))
    axes.set_title("", loc="center")
    axes.set_title(f"{plots.wrapped(instance, 44)}\n{own}".strip())


def _apart_from_published(table: Table, outcome: JudgedStudy, panel: Dataset) -> Table:
    """Without the columns that are labelled as published, unless the instance is the paper's."""
    kept = [place for place, name in enumerate(table.header) if not name.startswith("published")]
    if len(kept) == len(table.header) or is_the_papers(outcome, panel):
        return table
    rows = [[row[place] for place in kept] for row in table.rows]
    return replace(table, header=[table.header[place] for place in kept], rows=rows)


def is_the_papers(outcome: JudgedStudy, panel: Dataset) -> bool:
    """Whether its problem is one of those in the study's own file. The study's keys may differ."""
    competes = panel.manifest.roles.competes
    return all(
        set(panel.levels(key)) <= values
        for key, values in _packaged_values(outcome.name).items()
        if not competes(key) and key not in (*outcome.study.keys, *_OF_NO_KIND)
    )


@cache
def _packaged_values(study: str) -> dict[str, set[Any]]:
    values: dict[str, set[Any]] = {}
    # A study that needs the user's files has no problem of its own.
    with suppress(InputError):
        for trial in schedule_campaign([f"experiment={study}", "replicates=1"]).trials:
            for key, value in trial.cell.settings.items():
                values.setdefault(key, set()).add(value)
    return values
