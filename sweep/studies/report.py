"""From studies' results to the sections of a report, the findings first."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from sweep.analysis.dataset import Dataset
from sweep.reports.campaign import census, gaps
from sweep.reports.document import Block, Figure, Section
from sweep.reports.page import write_report
from sweep.reports.table import Table
from sweep.studies.index import STUDIES
from sweep.studies.joining import presented
from sweep.studies.opening import Comparisons
from sweep.studies.outcome import JudgedStudy, judge_study
from sweep.studies.registry import PAPERS
from sweep.studies.verdict_tables import (
    findings_of,
    instance_keys,
    margin_table,
    matrix_tables,
    tally,
    verdict_table,
)

_METHOD = [
    "The papers' networks and demand were not published, so our figures cannot agree with theirs "
    "digit for digit. Their claims can still be tested. Figures marked as published are the "
    "papers' own.",
    "A claim compares quantities with a threshold, replicate by replicate on the same instances. "
    "It is reproduced if all of its comparisons hold, and not reproduced if any fails. Each claim "
    "has a margin, which is the smallest difference that matters. But a setting is not the best "
    "if another is clearly ahead, by however little. A claim that lacks data is never reproduced. "
    "The margins and the claims' wording were changed after the first results were known.",
    "Where undecided claims get further replicates, in rounds, the 95% intervals of the "
    "comparisons stay valid under such repeated looks, and so are wider than ordinary ones. "
    "Tables of means use the replicates that all cells of an instance have.",
]


def write_paper_report(
    outcomes: Sequence[JudgedStudy], folder: Path, remarks: Iterable[str] = ()
) -> Path:
    sections = paper_sections(outcomes, remarks)
    return write_report("The papers' studies, run again", sections, folder / "report")


def study_sections(data: Dataset) -> list[Section]:
    """A study's own presentation, if the campaign is one."""
    return paper_sections([judge_study(data)]) if data.manifest.experiment in STUDIES else []


def paper_sections(outcomes: Sequence[JudgedStudy], remarks: Iterable[str] = ()) -> list[Section]:
    findings = findings_of(outcomes)
    opening, matrices, compared = _by_group(outcomes)
    opening += remarks
    evidence: list[Block] = [verdict_table(outcomes)] if findings else []
    if findings and matrices:
        opening.append(tally(findings))
    elif findings:
        # With one instance, the verdicts are few enough to lead.
        opening += [tally(findings), evidence.pop()]
    names = {outcome.name for outcome in outcomes}
    return [
        Section("What we find", opening),
        *_study_sections(outcomes),
        Section("Claims by instance", matrices),
        Section("Evidence", [*compared, *evidence]),
        Section("Method", [*_METHOD, *([margin_table(findings)] if findings else [])]),
        Section("Sources", [paper.citation for paper in PAPERS if names & paper.study_names()]),
    ]


def _by_group(outcomes: Sequence[JudgedStudy]) -> tuple[list[Block], list[Block], list[Block]]:
    """The openings, the matrices of claims, and the comparisons with the paper's setting."""
    groups: dict[str, list[JudgedStudy]] = {}
    for outcome in outcomes:
        groups.setdefault(outcome.study.group or outcome.name, []).append(outcome)
    opening: list[Block] = []
    matrices: list[Block] = []
    compared: list[Block] = []
    for number, group in enumerate(groups.values()):
        # The first group's files have the plain names.
        prefix = f"{group[0].name}_" if number else ""
        title = (group[0].study.group or group[0].study.title) if len(groups) > 1 else ""
        if instance_keys(outcomes):
            matrices += _labelled(matrix_tables(group), prefix, title)
        if with_rivals := [outcome for outcome in group if outcome.versus]:
            comparisons = Comparisons(with_rivals)
            opening += _labelled(comparisons.opening(), prefix, title)
            compared += _labelled(comparisons.tables(), prefix, title)
    return opening, matrices, compared


def _labelled(blocks: Iterable[Block], prefix: str, title: str) -> list[Block]:
    labelled: list[Block] = []
    for block in blocks:
        if isinstance(block, Table | Figure) and title:
            block = replace(block, name=prefix + block.name, title=f"{title}. {block.title}")
        elif isinstance(block, str) and title and not labelled:
            block = f"{title}. {block}"
        labelled.append(block)
    return labelled


def _study_sections(outcomes: Sequence[JudgedStudy]) -> Iterator[Section]:
    """Where two studies give the same table, the later one's files carry its name."""
    taken: set[str] = set()
    for outcome in outcomes:
        study, data = outcome.study, outcome.data
        blocks: list[Block] = [study.assumptions, census(data)]
        blocks += [replace(table, name=f"{outcome.name}_gaps") for table in gaps(data)]
        if data.finished():
            blocks += [*study.overview(data, outcome.versus), *presented(outcome)]
        for place, block in enumerate(blocks):
            if isinstance(block, Table | Figure):
                if block.name in taken:
                    blocks[place] = replace(block, name=f"{outcome.name}_{block.name}")
                taken.add(block.name)
        yield Section(study.title, blocks)
