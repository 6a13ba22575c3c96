"""Removing forgotten trials from MLflow, so that restoring an experiment brings none back."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

from sweep.core.errors import InputError
from sweep.core.manifest import Manifest
from sweep.core.tracking_options import embedded_uri, redacted, tracking_uri
from sweep.store.campaign import Store
from sweep.tracking.client import FORGOTTEN, every_run, open_client, sqlite_path
from sweep.tracking.experiment import write_manifest

if TYPE_CHECKING:
    from mlflow import MlflowClient


def places_of_runs(store: Store, given: str | None) -> list[str]:
    """Every MLflow that may have the campaign's runs. The embedded one counts if it exists."""
    remembered = None if given else store.manifest().tracking_uri
    embedded = embedded_uri(store.root)
    uris = dict.fromkeys([tracking_uri(store.root, given), remembered or embedded, embedded])
    if not (store.root / "mlflow.db").exists():
        del uris[embedded]
    return list(uris)


def remove_runs(
    uris: Sequence[str], store: Store, trials: Collection[str], remaining: Manifest | None
) -> None:
    """Without a manifest of what remains, the whole campaign is being forgotten."""
    clients = {}
    # All are reached before any is changed.
    for uri in uris:
        with _explained(uri):
            if (path := sqlite_path(uri)) and not path.exists():
                raise FileNotFoundError("there is no such database")
            clients[uri] = open_client(uri)
            clients[uri].get_experiment_by_name(store.name)
    for uri, client in clients.items():
        with _explained(uri):
            is_shared = uri != embedded_uri(store.root)
            _remove_from(client, store.name, trials, remaining, is_shared)
            _delete_renamed_experiments(client)


def _remove_from(
    client: "MlflowClient",
    name: str,
    trials: Collection[str],
    remaining: Manifest | None,
    is_shared: bool,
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
        elif is_active and FORGOTTEN not in run.data.tags:
            has_others = True
    if remaining is None and not has_others:
        # A deleted experiment keeps its name, and the next campaign of that name would restore it.
        client.rename_experiment(experiment_id, name + _suffix(experiment_id))
        return
    for run_id, is_active in ours:
        if not is_active:
            client.restore_run(run_id)
        client.set_tag(run_id, FORGOTTEN, "true")
        client.delete_run(run_id)
    write_manifest(client, experiment_id, remaining or Manifest())
    if was_deleted:
        client.delete_experiment(experiment_id)


def _delete_renamed_experiments(client: "MlflowClient") -> None:
    """Also any that an earlier command renamed just before it was killed."""
    for experiment in client.search_experiments(filter_string=f"name LIKE '%{_suffix('%')}'"):
        if experiment.name.endswith(_suffix(experiment.experiment_id)):
            client.delete_experiment(experiment.experiment_id)


def _suffix(experiment_id: str) -> str:
    return f" (forgotten {experiment_id})"


@contextmanager
def _explained(uri: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # MLflow passes on its drivers' errors too.
        cause = redacted(f"MLflow at {uri} cannot be used: {error}".splitlines()[0])[:400]
        raise InputError(
            f"{cause}\nNothing was removed from the store. Check that MLflow is up, or add "
            "tracking=none to leave its runs there."
        ) from None
