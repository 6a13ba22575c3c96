"""From studies' results to the sections of a report."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from sweep.analysis.dataset import ABSENT, Dataset
from sweep.report.campaign import census, gaps
from sweep.report.document import Block, Figure, Section
from sweep.report.table import Table
from sweep.studies.catalogue import STUDIES
from sweep.studies.study import Claim, Finding, Study

_METHOD = (
    "Figures marked as published are the papers' own. Ours are means ± 95% intervals over paired "
    "replicates. The papers' networks and demand were not published, so the figures cannot agree "
    "digit for digit; the claims can. Each claim is put as margins that must be positive, and "
    "tested by two-sided paired t-tests with Holm's correction, at 5%. It is reproduced if all "
    "hold, not reproduced if any fails, and otherwise inconclusive."
)
_QUICK = "This is the quick run. With so few replicates, expect inconclusive verdicts."


def paper_sections(
    datasets: Sequence[Dataset], quick: bool
) -> tuple[list[Section], list[tuple[str, Claim]]]:
    sections, claims = [], []
    for data in datasets:
        section, judged = _present(data)
        sections.append(section)
        claims += [(str(data.manifest.experiment), claim) for claim in judged]
    blocks: list[Block] = [_METHOD, *[_QUICK] * quick]
    if claims:
        rows = [[study, *claim] for study, claim in claims]
        blocks.append(
            Table("verdicts", "The claims", ["study", "claim", "verdict", "evidence"], rows)
        )
    return [Section("Verdicts", blocks), *sections], claims


def study_sections(data: Dataset) -> list[Section]:
    """A study's own presentation, if the campaign is one."""
    return paper_sections([data], quick=False)[0] if data.manifest.experiment in STUDIES else []


def _present(data: Dataset) -> tuple[Section, list[Claim]]:
    name = str(data.manifest.experiment)
    study = STUDIES[name]
    blocks: list[Block] = [study.assumptions, census(data)]
    blocks += [replace(table, name=f"{name}_gaps") for table in gaps(data)]
    claims = []
    for number, (label, panel) in enumerate(_panels(data, study)):
        for finding in study.present(panel) if panel.finished() else ():
            marked = _marked(finding, number, label)
            if isinstance(marked, Claim):
                claims.append(marked)
            else:
                blocks.append(marked)
    return Section(study.title, blocks), claims


def _panels(data: Dataset, study: Study) -> Iterator[tuple[str, Dataset]]:
    """The data for each combination of the other axes. A cell that lacks one is in all."""
    extra = [key for key in data.axes if key not in study.keys]
    panels = {
        label: {c for c in data.cells if all(c[key] in (first[key], ABSENT) for key in extra)}
        for label, (first, *_) in data.grouped(extra).items()
    }
    whole = [name for name in panels if not any(panels[name] < more for more in panels.values())]
    for label in whole:
        yield label if len(whole) > 1 else "", data.subset(panels[label])


def _marked(finding: Finding, number: int, label: str) -> Finding:
    if label and isinstance(finding, Claim):
        return finding._replace(statement=f"{finding.statement} [{label}]")
    if label and isinstance(finding, Table | Figure):
        name = f"{finding.name}_{number + 1}" if number else finding.name
        return replace(finding, name=name, title=f"{finding.title} [{label}]")
    return finding
