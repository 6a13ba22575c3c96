"""From studies' results to the sections of a report, the verdicts first."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from sweep.analysis.dataset import Dataset
from sweep.reports.campaign import census, gaps
from sweep.reports.charts import Charts
from sweep.reports.document import Block, Section
from sweep.reports.table import Table
from sweep.studies.explanation import explain
from sweep.studies.index import STUDIES
from sweep.studies.registry import PAPERS
from sweep.studies.verdict import Judgement
from sweep.support.wording import counted

# Each with the name of its study.
Judgements = list[tuple[str, Judgement]]

_METHOD = [
    "The papers' networks and demand were not published, so our figures cannot agree with theirs "
    "digit for digit. Their claims can still be tested. Figures marked as published are the "
    "papers' own.",
    "A claim compares quantities with a threshold, replicate by replicate on the same instances. "
    "It is reproduced if all of its comparisons hold, and not reproduced if any fails. Each claim "
    "has a margin: a difference within it is too small to matter. A claim that "
    "lacks data is never reproduced. The margins were added after the first results were known.",
    "Undecided claims get further replicates, in rounds. The 95% intervals of the verdicts stay "
    "valid under such repeated looks, which makes them wider than the ordinary 95% intervals of "
    "the other tables. Those tables use the replicates that all of their cells have.",
]
_QUICK = "This is the quick run. With so few replicates, expect inconclusive verdicts."


def judge_studies(datasets: Sequence[Dataset]) -> Judgements:
    judgements: Judgements = []
    for data in datasets:
        name = str(data.manifest.experiment)
        judgements += [(name, judgement) for judgement in STUDIES[name].judge(data)]
    return judgements


def paper_sections(
    datasets: Sequence[Dataset], judgements: Judgements, quick: bool = False
) -> list[Section]:
    opening: list[Block] = []
    method: list[Block] = [*_METHOD]
    if judgements:
        opening = [f"{tally(judgements)} {_QUICK if quick else ''}", _verdict_table(judgements)]
        method.append(_margin_table(judgements))
    names = {str(data.manifest.experiment) for data in datasets}
    sources = [paper.citation for paper in PAPERS if names & paper.study_names()]
    return [
        Section("Verdicts", opening),
        *(_study_section(data) for data in datasets),
        Section("Method", method),
        Section("Sources", sources),
    ]


def study_sections(data: Dataset) -> list[Section]:
    """A study's own presentation, if the campaign is one."""
    if data.manifest.experiment not in STUDIES:
        return []
    return paper_sections([data], judge_studies([data]))


def tally(judgements: Judgements) -> str:
    counts = Counter(judgement.verdict for _, judgement in judgements)
    return (
        f"Of {counted(len(judgements), 'claim')}: {counts['reproduced']} reproduced, "
        f"{counts['not reproduced']} not reproduced, and {counts['inconclusive']} inconclusive."
    )


def verdict_row(study: str, judgement: Judgement) -> dict[str, Any]:
    claim = judgement.claim
    return {
        "study": study,
        "claim": claim.statement,
        "published": claim.published,
        "evidence": explain(judgement),
        "verdict": judgement.verdict,
        "margin": claim.margin.size,
        "margin_reason": claim.margin.reason,
        "replicates_needed": judgement.replicates_needed,
    }


def _verdict_table(judgements: Judgements) -> Table:
    rows = [verdict_row(study, judgement) for study, judgement in judgements]
    return replace(
        Table.from_rows("verdicts", "The claims", rows),
        prose=True,
        headings={"published": "what was published", "evidence": "what we find"},
        file_only=("margin", "margin_reason", "replicates_needed"),
    )


def _margin_table(judgements: Judgements) -> Table:
    rows = []
    for _, judgement in judgements:
        claim = judgement.claim
        rows.append(
            {
                "claim": claim.statement,
                "each mean must be": f"{claim.relation} {claim.threshold:g}{claim.unit}",
                "margin": f"{claim.margin.size:g}{claim.unit}",
                "reason for the margin": claim.margin.reason,
            }
        )
    return replace(Table.from_rows("margins", "Thresholds and margins", rows), prose=True)


def _study_section(data: Dataset) -> Section:
    name = str(data.manifest.experiment)
    study = STUDIES[name]
    blocks: list[Block] = [study.assumptions, census(data)]
    blocks += [replace(table, name=f"{name}_gaps") for table in gaps(data)]
    for number, (label, panel) in enumerate(study.panels(data), 1):
        if panel.finished():
            presented = study.present(_on_common_replicates(panel))
            blocks += [_labelled(block, number, label) for block in presented]
    return Section(study.title, blocks)


def _on_common_replicates(data: Dataset) -> Dataset:
    """Rounds leave cells with unequal replicates, whose means would be of different instances."""
    by_cell = [cell.trials() for cell in data.cells]
    last = min(max(result.replicate for result in results) for results in by_cell)
    common = [result for results in by_cell for result in results if result.replicate <= last]
    return Dataset(data.name, data.manifest, common)


def _labelled(block: Block, number: int, label: str) -> Block:
    if not label or isinstance(block, str | Charts):
        return block
    name = block.name if number == 1 else f"{block.name}_{number}"
    return replace(block, name=name, title=f"{block.title} [{label}]")
