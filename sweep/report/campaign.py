"""The report of any campaign."""

from collections.abc import Iterator, Mapping

from sweep.analysis.dataset import Dataset
from sweep.analysis.influence import influence
from sweep.core.trial import show
from sweep.report import comparisons, figures
from sweep.report.details import TableView, solution_sections
from sweep.report.document import Block, Section
from sweep.report.summary import remarks, summary_table
from sweep.report.table import Table


def campaign_sections(data: Dataset, views: Mapping[str, TableView]) -> list[Section]:
    overview = Section("Results", [census(data), *remarks(data), *gaps(data), summary_table(data)])
    if not data.finished():
        return [overview]
    shares = influence(data)
    compared: list[Block] = [*comparisons.ranking_tables(data), *comparisons.instance_effects(data)]
    if len(shares) > 1:
        compared.append(comparisons.influence_table(shares))
    drawn = [
        *figures.convergence_figure(data),
        *(figures.convergence_figure(data, by_time=True) if "algorithm" in data.axes else ()),
        *figures.heat_figure(data, list(shares)),
        *figures.trade_off_figure(data),
        *figures.front_figure(data),
    ]
    return [
        overview,
        *solution_sections(data, views),
        Section("Comparisons", compared),
        Section("Figures", drawn),
        Section("Settings", [_settings_table(data)]),
    ]


def census(data: Dataset) -> str:
    finished = data.finished()
    versions = sorted({f"{result.version} ({result.commit[:10]})" for result in finished})
    return (
        f"{len(finished):,} trials finished, {len(data.failures()):,} failed and "
        f"{data.missing.total():,} are missing, in {len(data.cells):,} cells."
        + (f" Run with Stocksweep {', '.join(versions)}." if versions else "")
    )


def gaps(data: Dataset) -> Iterator[Table]:
    """The trials that the statistics lack."""
    rows = [[result.name, "failed", result.reason] for result in data.failures()]
    rows += [
        [cell.label, "missing", f"{data.missing[cell.id]} of {len(cell.replicates)} replicates"]
        for cell in data.manifest.cells
        if data.missing[cell.id]
    ]
    if rows:
        yield Table("gaps", "Failed and missing trials", ["cell", "state", "detail"], rows)


def _settings_table(data: Dataset) -> Table:
    keys = dict.fromkeys(key for cell in data.cells for key in cell.settings)
    rows = [[key, ", ".join(map(show, data.levels(key)))] for key in keys]
    return Table("settings", "Every setting", ["key", "values"], rows)
