"""Removing forgotten trials from MLflow, so that restoring an experiment brings none back."""

from collections.abc import Collection, Sequence

from sweep.core.manifest import Manifest
from sweep.core.tracking_options import Destination, MlflowTracking, embedded_uri
from sweep.store.campaign import Store
from sweep.store.trust import require_own_database, trusted_manifest
from sweep.tracking.errors import explained
from sweep.tracking.experiment import manifest_tags
from sweep.tracking.opening import open_and_remark

_REMEDY = (
    "Nothing was removed from the store. If MLflow cannot be used now, add tracking=none to leave "
    "its runs there."
)


def places_of_runs(store: Store, given: MlflowTracking) -> list[Destination]:
    """Every MLflow that may have the campaign's runs. The embedded one counts if it exists."""
    require_own_database(store.root)
    manifest, embedded = trusted_manifest(store, given), embedded_uri(store.root)
    first, experiment = given.destination(store.root, store.name, manifest)
    uris = dict.fromkeys([first, given.uri or manifest.tracking_uri or embedded, embedded])
    if not (store.root / "mlflow.db").exists():
        del uris[embedded]
    return [Destination(uri, experiment) for uri in uris]


def remove_runs(
    places: Sequence[Destination], store: Store, trials: Collection[str], remaining: Manifest | None
) -> None:
    """Without a manifest of what remains, the whole campaign is being forgotten."""
    backends, whole, chosen = {}, remaining is None, set(trials)
    # All are reached before any is changed.
    for place in places:
        with explained(place.uri, _REMEDY, always=True):
            backends[place] = open_and_remark(place.uri)
            backends[place].find(place.experiment)
    tags = manifest_tags(remaining or Manifest())
    for (uri, experiment), backend in backends.items():
        # On a shared server, a trial that this store lacks may be a colleague's.
        is_all_ours = whole and uri == embedded_uri(store.root)
        is_ours = (lambda _: True) if is_all_ours else chosen.__contains__
        with explained(uri, _REMEDY, always=True):
            backend.forget(experiment, is_ours, tags, whole)
