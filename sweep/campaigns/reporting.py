"""Writes a campaign's report, from its store or from MLflow."""

from collections.abc import Callable, Iterable
from pathlib import Path

from sweep.analysis.dataset import Dataset
from sweep.campaigns.datasets import report_dataset
from sweep.campaigns.views import table_views
from sweep.core.log import log
from sweep.core.manifest import Manifest
from sweep.core.result import Result
from sweep.reports.campaign import campaign_sections, census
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
    data = report_dataset(store.name, manifest, results)
    sections = opening_sections(data) + campaign_sections(data, table_views())
    page = write_report(f"Campaign: {store.name}", sections, store.folder / "report")
    log.info(census(data))
    return page
