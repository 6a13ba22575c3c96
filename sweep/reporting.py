"""Writes the report that a campaign's kind calls for, from its store or from MLflow."""

from collections.abc import Iterable
from pathlib import Path

from sweep.campaigns.datasets import report_dataset
from sweep.core.manifest import Manifest
from sweep.core.result import Result
from sweep.planning.report import is_product, write_plan_report
from sweep.problems.views import problem_views
from sweep.reports.campaign import campaign_sections, census
from sweep.reports.page import write_report
from sweep.store.campaign import Store
from sweep.studies.report import study_sections
from sweep.support.log import log
from sweep.tuning.report import tuning_sections


def report_campaign(
    store: Store, mirrored: tuple[Manifest, Iterable[Result]] | None = None
) -> Path:
    manifest, results = mirrored or (
        store.manifest(),
        store.snapshot().results(without=["solution"]),
    )
    if manifest.is_plan:
        return write_plan_report(store, manifest, results)
    # A plan may have been made under the same name. Its products are no settings to compare.
    data = report_dataset(store.name, manifest, (each for each in results if not is_product(each)))
    sections = study_sections(data)
    sections += (
        tuning_sections(data) if manifest.tuning else campaign_sections(data, problem_views())
    )
    page = write_report(f"Campaign: {store.name}", sections, store.folder / "report")
    log.info(f"{census(data)} {data.goal_in_words()}")
    return page
