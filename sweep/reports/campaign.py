"""The report of any campaign: the answer first, and single solutions last."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from sweep.analysis.baseline import Versus, versus_baseline
from sweep.analysis.dataset import Dataset
from sweep.analysis.influence import influence
from sweep.core.manifest import Manifest
from sweep.core.trial import show
from sweep.reports import answer, comparisons, figures, rankings
from sweep.reports.details import solution_sections
from sweep.reports.difference_map import difference_map
from sweep.reports.document import Attachment, Block, Figure, Section
from sweep.reports.logged import logged_section
from sweep.reports.naming import Names
from sweep.reports.standard import standard_section
from sweep.reports.summary import remarks, report_summary
from sweep.reports.table import Table
from sweep.reports.versus import Baseline, tallies, tally_table, versus_table
from sweep.reports.versus_answer import against_baseline
from sweep.reports.views import Views
from sweep.support.log import WARNING
from sweep.support.wording import counted, listing

_MOST_VALUES, _MOST_WARNINGS, _MOST_ROWS = 200, 5, 40


class _Finding(NamedTuple):
    """How the settings compare: with the baseline, or else with the leader."""

    sentences: list[str]
    shown: list[Block]
    # Tables that compare in other ways. They are only linked, so that the page has one verdict.
    linked: list[Table]


def campaign_sections(
    campaign: Dataset, views: Views, baseline: Baseline | None = None
) -> list[Section]:
    data = campaign.judged_by(campaign.goal)
    names = Names(data, baseline.values if baseline else None)
    by_instance, effects = rankings.rankings_by_instance(names), influence(data)
    versus = versus_baseline(data, baseline.values) if baseline and by_instance else []
    if baseline and versus:
        finding = _against_baseline(versus, baseline, by_instance, names)
    else:
        finding = _against_leaders(by_instance, names)
    headline, *sentences = finding.sentences
    opening: list[Block] = [
        " ".join([headline, *answer.runs(names.data), *answer.failures(names)]),
        *sentences,
        *answer.what_matters(effects, names),
        *answer.unequal_work(names),
        *[note for note in data.manifest.notes if note.startswith(WARNING)][:_MOST_WARNINGS],
        *finding.shown,
        *remarks(data),
        f"{campaign.goal_in_words()} {census(data)}",
    ]
    summary = report_summary(campaign, names)
    results: list[Block] = [*gaps(data), _if_short(summary) if finding.shown else summary]
    if by_instance:
        linked = [*finding.linked, *rankings.equal_budget_rankings(names)]
        linked += [comparisons.influence_table(effects, names)] if len(effects) > 1 else []
        results += [*comparisons.instance_effects(data, views), *map(Attachment, linked)]
        results.append(Attachment(_settings_table(data)))
    return [
        Section("What we find", opening),
        *standard_section(campaign, names, versus),
        Section("Results", results),
        Section("Figures", list(_figures(names, list(effects))) if by_instance else []),
        *logged_section(data, names=names),
        *input_section(data.manifest),
        *(solution_sections(data, views) if by_instance else ()),
    ]


def _against_baseline(
    versus: Sequence[Versus], baseline: Baseline, by_instance: rankings.Rankings, names: Names
) -> _Finding:
    tallied, table = tallies(versus, names), versus_table(versus, names)
    sentences = against_baseline(tallied, baseline, names)
    if (lacking := len(by_instance) - len({each.baseline_cell for each in versus})) > 0:
        others = counted(lacking, "other instance")
        sentences.append(f"On {others}, no setting ran beside the baseline.")
    shown: list[Block] = [difference_map(versus, names, names.metric)]
    linked = list(rankings.overall_ranking(names))
    if names.data.instance_axes:
        shown.append(_if_short(tally_table(tallied, names)))
        linked.append(rankings.leaders_table(by_instance, names))
    return _Finding(sentences, [*shown, _if_short(table)], linked)


def _against_leaders(by_instance: rankings.Rankings, names: Names) -> _Finding:
    sentences = answer.leaders(by_instance, names)
    shown: list[Block] = [*rankings.differences_figure(by_instance, names)]
    lacks_baseline = bool(shown) and not names.baseline
    shown += rankings.overall_ranking(names)
    if by_instance and names.data.instance_axes and names.data.setting_axes:
        shown.append(_if_short(rankings.leaders_table(by_instance, names)))
    if lacks_baseline:
        shown.append("To compare with a setting of your choice, add --baseline KEY=VALUE.")
    return _Finding(sentences, shown, [])


def _if_short(table: Table) -> Block:
    return table if len(table.rows) <= _MOST_ROWS else Attachment(table)


def _figures(names: Names, by_effect: Sequence[str]) -> Iterator[Figure]:
    data = names.data
    # A plain function has no search whose course could be shown.
    has_curves = any(len(result.curve) for result in data.finished())
    yield from figures.sample_figure(names)
    yield from figures.trade_off_figure(names)
    if has_curves:
        yield from figures.convergence_figure(names)
    yield from figures.heat_figure(names, by_effect)
    yield from figures.front_figure(names)
    if has_curves and "algorithm" in data.axes:
        yield from figures.convergence_figure(names, by_time=True)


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
            replicates = counted(len(cell.places()), "trial" if cell.later_runs else "replicate")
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
    return Table("settings", "Every key's values", ["key", "values"], rows)
