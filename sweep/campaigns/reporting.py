"""Writes a campaign's report, from its store or from MLflow."""

from collections.abc import Callable, Iterable
from pathlib import Path

from sweep.analysis.dataset import Dataset
from sweep.campaigns.datasets import report_dataset
from sweep.campaigns.views import table_views
from sweep.core.log import log
from sweep.core.manifest import Manifest
from sweep.core.result import Result
from sweep.problems.inventory.planning.report import plan_sections
from sweep.reports.campaign import campaign_sections, census, input_section
from sweep.reports.document import Section
from sweep.reports.page import write_report
from sweep.store.campaign import Store


def report_campaign(
    store: Store,
    opening_sections: Callable[[Dataset], list[Section]],
    mirrored: tuple[Manifest, Iterable[Result]] | None = None,
) -> Path:
    manifest, results = mirrored or (
        store.manifest(),
        store.snapshot().results(without=["solution"]),
    )
    if manifest.is_plan:
        planned = manifest.trials()
        products = (result for result in results if result.trial in planned)
        sections = [*plan_sections(products, manifest.notes), *input_section(manifest)]
        return write_report(f"Plan: {store.name}", sections, store.folder / "report")
    # A plan may have been made under the same name. Its products are no settings to compare.
    searches = (result for result in results if result.settings.get("problem") != "plan")
    data = report_dataset(store.name, manifest, searches)
    sections = opening_sections(data) + campaign_sections(data, table_views())
    page = write_report(f"Campaign: {store.name}", sections, store.folder / "report")
    log.info(census(data))
    return page
