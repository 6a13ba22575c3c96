"""The report of any campaign: the answer first, and single solutions last."""

from collections.abc import Iterator

from sweep.analysis.dataset import Dataset
from sweep.analysis.influence import influence
from sweep.analysis.ranking import rank_each_instance
from sweep.core.goal import Goal
from sweep.core.manifest import Manifest
from sweep.core.trial import show
from sweep.reports import comparisons, figures, rankings
from sweep.reports.answer import answer
from sweep.reports.details import solution_sections
from sweep.reports.document import Block, Section
from sweep.reports.logged import logged_section
from sweep.reports.summary import remarks, summary_table
from sweep.reports.table import Table
from sweep.reports.views import Views
from sweep.support.log import WARNING
from sweep.support.wording import counted, listing

_MOST_VALUES, _MOST_WARNINGS = 200, 5


def campaign_sections(data: Dataset, views: Views) -> list[Section]:
    goal, stand_in = data.goal, [data.goal_in_words()]
    if goal != Goal():
        minus = "" if goal.is_maximised else "minus "
        stand_in[0] += f" On this page, fitness stands for {minus}{goal.metric}."
    data = data.judged_by(goal)
    by_instance, shares = rank_each_instance(data), influence(data)
    opening: list[Block] = [*answer(data, by_instance, shares), *stand_in, *remarks(data)]
    opening += [note for note in data.manifest.notes if note.startswith(WARNING)][:_MOST_WARNINGS]
    results = Section("Results", [*gaps(data), summary_table(data)])
    if not by_instance:
        return [
            Section("What we find", [*opening, census(data)]),
            results,
            *logged_section(data),
            *input_section(data.manifest),
        ]

    compared = [
        *rankings.ranking_tables(data, by_instance),
        *comparisons.instance_effects(data, views),
    ]
    if len(shares) > 1:
        compared.append(comparisons.influence_table(shares))
    # A plain function has no search whose course could be shown.
    has_curves = any(len(result.curve) for result in data.finished())
    drawn = [
        *rankings.differences_figure(by_instance),
        *figures.sample_figure(data),
        *figures.trade_off_figure(data),
        *(figures.convergence_figure(data) if has_curves else ()),
        *figures.heat_figure(data, list(shares)),
        *figures.front_figure(data),
    ]
    if "algorithm" in data.axes and has_curves:
        drawn += figures.convergence_figure(data, by_time=True)
    return [
        Section("What we find", [*opening, *drawn[:1], census(data)]),
        Section("Comparisons", compared),
        results,
        Section("Figures", drawn[1:]),
        *logged_section(data),
        *input_section(data.manifest),
        Section("Settings", [_settings_table(data)]),
        *solution_sections(data, views),
    ]


def census(data: Dataset) -> str:
    finished = data.finished()
    sentences = [
        f"{counted(len(finished), 'trial')} finished, in {counted(len(data.cells), 'cell')}."
    ]
    if failed := len(data.failures()):
        sentences.append(f"{counted(failed, 'trial')} failed.")
    if missing := data.missing.total():
        sentences.append(f"{counted(missing, 'trial is', 'trials are')} missing.")
    if data.superseded:
        sentences.append(
            f"{counted(data.superseded, 'trial is', 'trials are')} superseded by a change to a "
            "file or to your code, and left out."
        )
    if versions := sorted({f"{result.version} ({result.commit[:10]})" for result in finished}):
        sentences.append(f"Run with Stocksweep {', '.join(versions)}.")
    return " ".join(sentences)


def gaps(data: Dataset) -> Iterator[Table]:
    """The trials that the statistics lack."""
    rows = [[result.name, "failed", result.reason] for result in data.failures()]
    for cell in data.manifest.cells:
        if missing := data.missing[cell.id]:
            replicates = counted(len(cell.replicates), "replicate")
            rows.append([cell.label, "missing", f"{missing} of {replicates}"])
    if rows:
        yield Table("gaps", "Failed and missing trials", ["cell", "state", "detail"], rows)


def input_section(manifest: Manifest) -> Iterator[Section]:
    if notes := manifest.notes:
        title = "As the latest command read them"
        yield Section("Input files", [Table("input", title, ["note"], [[note] for note in notes])])


def _settings_table(data: Dataset) -> Table:
    keys = dict.fromkeys(key for cell in data.cells for key in cell.settings)
    rows = [
        [key, listing([show(value) for value in data.levels(key)], _MOST_VALUES)] for key in keys
    ]
    return Table("settings", "Every setting", ["key", "values"], rows)
