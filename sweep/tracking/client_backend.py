"""An experiment, through MLflow's client. This works with every store that MLflow has."""

from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor

from sweep.core.tracking_options import scheme_of
from sweep.support.files import digest
from sweep.tracking.backend import EXPERIMENT_TAGS, KnownRun
from sweep.tracking.client import all_runs, every_run, open_client
from sweep.tracking.files import artifact_root
from sweep.tracking.runs import FORGOTTEN_TAG, REWRITTEN_TAGS, RunData, StoredRun

# Most of a request's time is spent waiting for the server.
_REQUESTS_AT_ONCE = 8


class ClientBackend:
    def __init__(self, uri: str, create: bool = True) -> None:
        self._client = open_client(uri, create)
        self._artifact_root = artifact_root(uri)
        is_server = scheme_of(uri) in ("http", "https", "databricks")
        self._threads = _REQUESTS_AT_ONCE if is_server else 1
        self.batch_size = 4 * self._threads

    def open(self, name: str) -> None:
        experiment = self._client.get_experiment_by_name(name)
        if experiment is None:
            place = str(self._artifact_root / digest(name)) if self._artifact_root else None
            self._id = str(self._client.create_experiment(name, place, EXPERIMENT_TAGS))
            return
        self._id = str(experiment.experiment_id)
        # A deleted experiment keeps its name taken.
        if experiment.lifecycle_stage == "deleted":
            self._client.restore_experiment(self._id)

    def find(self, name: str) -> Mapping[str, str] | None:
        experiment = self._client.get_experiment_by_name(name)
        if experiment is None or experiment.lifecycle_stage == "deleted":
            return None
        self._id = str(experiment.experiment_id)
        return dict(experiment.tags)

    def experiment_names(self) -> list[str]:
        return [experiment.name for experiment in self._client.search_experiments()]

    def set_tags(self, tags: Mapping[str, str]) -> None:
        for key, value in tags.items():
            self._client.set_experiment_tag(self._id, key, value)

    def known_runs(self) -> Iterator[KnownRun]:
        for run in every_run(self._client, self._id, deleted_too=True):
            info, tags = run.info, run.data.tags
            if "trial" in tags:
                marks = info.lifecycle_stage == "deleted", FORGOTTEN_TAG in tags
                yield KnownRun(info.run_id, tags["trial"], info.status, *marks)

    def delete(self, run_ids: Sequence[str]) -> None:
        for run_id in run_ids:
            self._client.delete_run(run_id)

    def retire(self, run_id: str) -> None:
        if self._client.get_run(run_id).info.lifecycle_stage == "deleted":
            self._client.restore_run(run_id)
        self._client.set_tag(run_id, FORGOTTEN_TAG, "true")
        self._client.delete_run(run_id)

    def write(self, runs: Sequence[RunData], known: dict[str, KnownRun]) -> None:
        with ThreadPoolExecutor(self._threads) as threads:
            earlier = [known.get(run.trial) for run in runs]
            for written in threads.map(self._write_run, runs, earlier):
                known[written.trial] = written

    def read(self) -> Iterator[StoredRun]:
        for run in all_runs(self._client, self._id):
            if run.info.status in ("FINISHED", "FAILED"):
                replicate = int(run.data.params["replicate"])
                yield StoredRun(run.info.status, run.info.start_time, replicate, run.data.tags)

    def _write_run(self, run: RunData, known: KnownRun | None) -> KnownRun:
        """The status is set last, so a run that was cut short is known by being RUNNING."""
        from mlflow.entities import Metric, Param, RunTag

        client, parameters, later_tags = self._client, run.parameters, {}
        if known is None:
            # Tags cost less at creation than later.
            run_id = client.create_run(self._id, run.started, run.tags, run.name).info.run_id
        else:
            run_id, later_tags = known.run_id, run.tags
            if known.is_deleted:
                client.restore_run(run_id)
            earlier = client.get_run(run_id).data
            parameters = {key: parameters[key] for key in parameters.keys() - earlier.params}
            for stale in earlier.tags.keys() - run.tags.keys():
                if stale.partition(".")[0] in REWRITTEN_TAGS:
                    client.delete_tag(run_id, stale)
        client.log_batch(
            run_id,
            [Metric(name, value, run.ended, step) for (name, step), value in run.metrics.items()],
            [Param(key, value) for key, value in parameters.items()],
            [RunTag(key, value) for key, value in later_tags.items()],
        )
        if run.folder:
            client.log_artifacts(run_id, str(run.folder))
        client.set_terminated(run_id, run.status, run.ended)
        return KnownRun(run_id, run.trial, run.status)
