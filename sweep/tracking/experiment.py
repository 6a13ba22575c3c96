"""One campaign's MLflow experiment, written so that doing it twice changes nothing."""

import zlib
from base64 import b64decode, b64encode
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from sweep.core.manifest import Manifest
from sweep.core.result import Result
from sweep.tracking import runs
from sweep.tracking.client import FORGOTTEN, every_run

if TYPE_CHECKING:
    from mlflow import MlflowClient

_MANIFEST = "stocksweep.campaign"


class _Known(NamedTuple):
    run_id: str
    status: str
    # Left empty for a finished run, which is never written again.
    parameters: frozenset[str] = frozenset()
    tags: frozenset[str] = frozenset()


class Experiment:
    def __init__(self, client: "MlflowClient", name: str) -> None:
        self._client = client
        self._id = _experiment_id(client, name)
        self._runs: dict[str, _Known] = {}
        spares, forgotten = [], []
        for run in every_run(client, self._id):
            if FORGOTTEN in run.data.tags:
                forgotten.append(run.info.run_id)
                continue
            if "trial" not in run.data.tags:
                continue
            known = _Known(run.info.run_id, run.info.status)
            if known.status != "FINISHED":
                known = _Known(*known[:2], frozenset(run.data.params), frozenset(run.data.tags))
            if self._runs.setdefault(run.data.tags["trial"], known) is not known:
                spares.append(known)
        for run_id in forgotten:
            client.delete_run(run_id)
        # A creation that timed out may have gone through all the same.
        for spare in (spare for spare in spares if spare.status == "RUNNING"):
            client.set_terminated(spare.run_id, "KILLED")
            client.delete_run(spare.run_id)

    def is_current(self, trial: str, status: str) -> bool:
        known = self._runs.get(trial)
        return known is not None and known.status in (status.upper(), "FINISHED")

    def describe(self, manifest: Manifest) -> None:
        write_manifest(self._client, self._id, manifest)

    def record(self, result: Result) -> None:
        """The status is set last, so a run that was cut short is known by being RUNNING."""
        from mlflow.entities import Metric, Param, RunTag

        client, known = self._client, self._runs.get(result.trial)
        parameters, tags = runs.parameters(result), runs.tags(result)
        # Tags cost less at creation than later.
        later_tags = {} if known is None else tags
        if known is None:
            first_tags = {"trial": result.trial} | tags
            run = client.create_run(self._id, result.started, first_tags, result.name)
            known = _Known(run.info.run_id, "RUNNING")
        ended = result.started + int(1000 * result.metrics["seconds"])
        for stale in known.tags - tags.keys():
            if stale.startswith(("error", "record")):
                client.delete_tag(known.run_id, stale)
        client.log_batch(
            known.run_id,
            [Metric(name, value, ended, step) for name, value, step in runs.metrics(result)],
            [Param(key, parameters[key]) for key in parameters.keys() - known.parameters],
            [RunTag(key, value) for key, value in later_tags.items()],
        )
        client.set_terminated(known.run_id, result.status.upper(), ended)
        written = () if result.finished else (frozenset(parameters), frozenset(tags))
        self._runs[result.trial] = _Known(known.run_id, result.status.upper(), *written)


def write_manifest(client: "MlflowClient", experiment_id: str, manifest: Manifest) -> None:
    packed = b64encode(zlib.compress(manifest.to_json().encode())).decode()
    # The full stop marks the end, before any pieces of an earlier, longer value.
    for key, value in runs.split_tag(_MANIFEST, packed + ".").items():
        client.set_experiment_tag(experiment_id, key, value)


def read_manifest(tags: dict[str, str]) -> Manifest:
    packed = runs.join_tag(_MANIFEST, tags).partition(".")[0]
    if not packed:
        return Manifest()
    return Manifest.from_json(zlib.decompress(b64decode(packed)).decode(), Path("the experiment"))


def _experiment_id(client: "MlflowClient", name: str) -> str:
    experiment = client.get_experiment_by_name(name)
    if experiment is None:
        # Without a kind, MLflow's UI takes it for a language model's, and hides the runs.
        kind = {"mlflow.experimentKind": "custom_model_development"}
        return str(client.create_experiment(name, tags=kind))
    # A deleted experiment keeps its name taken.
    if experiment.lifecycle_stage == "deleted":
        client.restore_experiment(experiment.experiment_id)
    return str(experiment.experiment_id)
