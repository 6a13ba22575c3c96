"""Writes the report that a campaign's kind calls for, from its store or from MLflow."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from sweep.analysis.dataset import Dataset
from sweep.campaigns.baseline import choose_baseline
from sweep.campaigns.datasets import report_dataset
from sweep.campaigns.filters import part_of
from sweep.campaigns.question import Question
from sweep.core.manifest import Manifest
from sweep.core.result import Result
from sweep.planning.report import is_product, write_plan_report
from sweep.problems.inventory.degradation_report import DegradationReport
from sweep.problems.inventory.scoring import is_score
from sweep.problems.views import problem_views
from sweep.reports.campaign import campaign_sections, census
from sweep.reports.document import Attachment, Block, Figure, Section
from sweep.reports.naming import Names
from sweep.reports.page import write_report
from sweep.reports.table import Table
from sweep.store.campaign import Store
from sweep.studies.rebuilding import asks_otherwise
from sweep.studies.report import study_sections
from sweep.studies.robustness import EXPERIMENT as ROBUSTNESS
from sweep.studies.robustness.report import robustness_sections
from sweep.support.errors import InputError
from sweep.support.log import log
from sweep.tuning.comparison import test_sections, without_test
from sweep.tuning.report import tuning_sections

_NOTHING_ASKED = Question()


def report_campaign(
    store: Store,
    mirrored: tuple[Manifest, Iterable[Result]] | None = None,
    question: Question = _NOTHING_ASKED,
) -> Path:
    manifest, results = mirrored or (
        store.manifest(),
        store.snapshot().results(without=["solution"]),
    )
    if manifest.is_plan:
        if question != _NOTHING_ASKED:
            raise InputError(
                f"{store.name} is a stock plan, which has no settings to choose or compare. "
                "Report it without filters and options."
            )
        return write_plan_report(store, manifest, results)
    # Commands of other kinds may have used the same name. Their rows are not to be compared.
    trials = (
        each
        for each in results
        if not is_product(each) and is_score(each.settings) == bool(manifest.source)
    )
    if manifest.source:
        return _report_scores(store, report_dataset(store.name, manifest, trials), question)
    chosen = report_dataset(store.name, manifest, trials, question.filters)
    data = question.applied_to(chosen)
    first, *others = _sections(data, question)
    if scope := " ".join(question.scope(chosen)):
        first = Section(first.title, [scope, *first.blocks])
    page = write_report(f"Campaign: {store.name}", [first, *others], store.folder / "report")
    log.info(f"{census(data)} {data.goal_in_words()}")
    return page


def _report_scores(store: Store, data: Dataset, question: Question) -> Path:
    if replace(question, filters=_NOTHING_ASKED.filters) != _NOTHING_ASKED:
        raise InputError(
            f"{store.name} compares each solution with itself, by fill rate and cost. Report it "
            "without --baseline, --metric, --direction and --evaluations."
        )
    chosen = part_of(data, question.filters) if question.filters else data
    first, *others = DegradationReport(data, chosen).sections()
    scope = [
        f"The solutions are those of the campaign {data.manifest.source}.",
        *question.scope(chosen),
    ]
    first = Section(first.title, [*first.blocks[:1], " ".join(scope), *first.blocks[1:]])
    page = write_report(f"Campaign: {store.name}", [first, *others], store.folder / "report")
    log.info(census(chosen))
    return page


def _sections(data: Dataset, question: Question) -> list[Section]:
    is_own_question = not (asks_otherwise(question) or question.evaluations)
    if data.manifest.experiment == ROBUSTNESS and is_own_question and data.finished():
        return robustness_sections(data)
    study = [] if asks_otherwise(question) else study_sections(data)
    # A tuning's own report tells of its whole course.
    if data.manifest.tuning and question == _NOTHING_ASKED:
        return [*study, *tuning_sections(data)]
    if data.manifest.test and question == _NOTHING_ASKED:
        first, *others = _sections(without_test(data), question)
        return [first, *test_sections(data), *others]
    baseline = choose_baseline(data, question.baseline)
    finding, *details = campaign_sections(data, problem_views(), baseline)
    if data.manifest.race_winner and question == _NOTHING_ASKED:
        chosen = f"The race chose {Names(data).describe(data.manifest.race_winner)}."
        finding = replace(finding, blocks=[chosen, *finding.blocks])
    taken = {_name(block) for section in study for block in section.blocks} - {""}
    # A study that compares the settings itself has the only say.
    if "versus_baseline" not in taken:
        details.insert(0, replace(finding, title="The settings compared") if study else finding)
    return study + [
        Section(section.title, [block for block in section.blocks if _name(block) not in taken])
        for section in details
    ]


def _name(block: Block) -> str:
    """The stem of its files, if it has any."""
    block = block.table if isinstance(block, Attachment) else block
    return block.name if isinstance(block, Table | Figure) else ""
