"""Removing forgotten trials from MLflow, so that restoring an experiment brings none back."""

from collections.abc import Collection, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from sweep.core.manifest import Manifest
from sweep.core.tracking_options import Destination, MlflowTracking, embedded_uri
from sweep.store.campaign import Store
from sweep.tracking.client import every_run, open_client
from sweep.tracking.errors import explained
from sweep.tracking.experiment import manifest_tags
from sweep.tracking.files import artifact_root, remove_copies
from sweep.tracking.runs import FORGOTTEN_TAG

if TYPE_CHECKING:
    from mlflow import MlflowClient

_REMEDY = (
    "Nothing was removed from the store. Check that MLflow is up, or add tracking=none to leave "
    "its runs there."
)


def places_of_runs(store: Store, given: MlflowTracking) -> list[Destination]:
    """Every MLflow that may have the campaign's runs. The embedded one counts if it exists."""
    manifest, embedded = store.manifest(), embedded_uri(store.root)
    first, experiment = given.destination(store.root, store.name, manifest)
    uris = dict.fromkeys([first, given.uri or manifest.tracking_uri or embedded, embedded])
    if not (store.root / "mlflow.db").exists():
        del uris[embedded]
    return [Destination(uri, experiment) for uri in uris]


def remove_runs(
    places: Sequence[Destination], store: Store, trials: Collection[str], remaining: Manifest | None
) -> None:
    """Without a manifest of what remains, the whole campaign is being forgotten."""
    clients = {}
    # All are reached before any is changed.
    for place in places:
        with explained(place.uri, _REMEDY):
            clients[place] = open_client(place.uri, create=False)
            clients[place].get_experiment_by_name(place.experiment)
    for (uri, experiment), client in clients.items():
        with explained(uri, _REMEDY):
            is_shared = uri != embedded_uri(store.root)
            _remove_from(client, experiment, trials, remaining, is_shared, artifact_root(uri))
            _delete_renamed_experiments(client)


def _remove_from(
    client: "MlflowClient",
    name: str,
    trials: Collection[str],
    remaining: Manifest | None,
    is_shared: bool,
    copies: Path | None,
) -> None:
    experiment = client.get_experiment_by_name(name)
    if experiment is None:
        return
    experiment_id, was_deleted = experiment.experiment_id, experiment.lifecycle_stage == "deleted"
    if was_deleted:  # Nothing in it can be changed otherwise.
        client.restore_experiment(experiment_id)
    ours, has_others = [], False
    for run in every_run(client, experiment_id, deleted_too=True):
        trial, is_active = run.data.tags.get("trial"), run.info.lifecycle_stage == "active"
        # On a shared server, a trial that this store lacks may be a colleague's.
        if trial in trials or (trial and remaining is None and not is_shared):
            ours.append((run.info.run_id, is_active))
            remove_copies(copies, run.info.artifact_uri)
        elif is_active and FORGOTTEN_TAG not in run.data.tags:
            has_others = True
    if remaining is None and not has_others:
        # A deleted experiment keeps its name, and the next campaign of that name would restore it.
        client.rename_experiment(experiment_id, name + _suffix(experiment_id))
        return
    for run_id, is_active in ours:
        if not is_active:
            client.restore_run(run_id)
        client.set_tag(run_id, FORGOTTEN_TAG, "true")
        client.delete_run(run_id)
    for key, value in manifest_tags(remaining or Manifest()).items():
        client.set_experiment_tag(experiment_id, key, value)
    if was_deleted:
        client.delete_experiment(experiment_id)


def _delete_renamed_experiments(client: "MlflowClient") -> None:
    """Also any that an earlier command renamed just before it was killed."""
    for experiment in client.search_experiments(filter_string=f"name LIKE '%{_suffix('%')}'"):
        if experiment.name.endswith(_suffix(experiment.experiment_id)):
            client.delete_experiment(experiment.experiment_id)


def _suffix(experiment_id: str) -> str:
    return f" (forgotten {experiment_id})"
