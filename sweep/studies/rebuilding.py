"""The report of a `sweep paper` command again, from its studies' stores or from MLflow."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from sweep.campaigns.datasets import report_dataset
from sweep.campaigns.question import Question
from sweep.core.goal import DeclaredGoal
from sweep.core.manifest import Manifest
from sweep.core.result import Result
from sweep.core.tracking_options import MlflowTracking
from sweep.store.campaign import Store, campaign_names
from sweep.store.trust import trusted_manifest
from sweep.studies.index import STUDIES
from sweep.studies.outcome import judge_study
from sweep.studies.report import write_paper_report
from sweep.support.errors import InputError
from sweep.support.files import atomically

# The report's name, if the user gives none. The campaigns then have the names of their studies.
UNNAMED = "paper"
_MEMBERS = "studies.txt"
Stored = tuple[str, Manifest, Iterable[Result]]


def rebuild_paper_report(
    store: Store, question: Question, tracking: MlflowTracking | None = None
) -> Path | None:
    """None if the store's name is that of a campaign, or if no study ran under it."""
    found = _mirrored(store, tracking) if tracking else _stored(store)
    if not (found := [each for each in found if each[1].experiment in STUDIES]):
        return None
    if asks_otherwise(question):
        raise InputError(
            f"{store.name} is a run of studies, which judge fitness against their paper's setting. "
            f"For another baseline or metric, report one of its campaigns, such as {found[0][0]}."
        )
    chosen = [report_dataset(*each, question.filters) for each in found]
    outcomes = [judge_study(question.applied_to(data)) for data in chosen]
    remarks = dict.fromkeys(sentence for data in chosen for sentence in question.scope(data))
    return write_paper_report(outcomes, store.folder, remarks)


def asks_otherwise(question: Question) -> bool:
    """Whether it is about another baseline or metric than the papers' claims are."""
    return bool(question.baseline) or question.goal != DeclaredGoal()


def record_members(folder: Path, campaigns: Iterable[str]) -> None:
    with atomically(folder / _MEMBERS) as file:
        file.write("".join(f"{name}\n" for name in campaigns).encode())


def _members(store: Store) -> list[Store]:
    """The latest command's campaigns. Without its record, all that a command could have made."""
    names = [*STUDIES] * (store.name == UNNAMED) + [f"{store.name}-{study}" for study in STUDIES]
    with suppress(OSError, UnicodeError):
        recorded = (store.folder / _MEMBERS).read_text("utf-8").splitlines()
        names = [name for name in recorded if name in names]
    return [Store(store.root, name) for name in names]


def _stored(store: Store) -> list[Stored]:
    existing = campaign_names(store.root)
    return [
        (each.name, each.manifest(), each.snapshot().results(without=["solution"]))
        for each in _members(store)
        if each.name in existing and store.name not in existing
    ]


def _mirrored(store: Store, tracking: MlflowTracking) -> list[Stored]:
    from sweep.tracking.reader import existing_experiments, read_experiment

    own, *places = (
        tracking.destination(each.root, each.name, trusted_manifest(each, tracking))
        for each in (store, *_members(store))
    )
    existing = existing_experiments([own, *places])
    return [
        (each.name, *read_experiment(place))
        for each, place in zip(_members(store), places, strict=True)
        if place in existing and own not in existing
    ]
