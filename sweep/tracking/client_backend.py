"""An experiment, through MLflow's client. This works with every store that MLflow has."""

import json
from base64 import b64encode
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import TYPE_CHECKING, Any

from sweep.core.tracking_options import scheme_of
from sweep.support.files import digest
from sweep.tracking.client import Repeater, all_runs, every_run, open_client
from sweep.tracking.database import Database, is_database
from sweep.tracking.environment import user_name
from sweep.tracking.errors import trouble_of
from sweep.tracking.experiment import EXPERIMENT_TAGS, KnownRun, forgotten_suffix
from sweep.tracking.files import artifact_root, remove_copies
from sweep.tracking.runs import FORGOTTEN_TAG, RunData, StoredRun

if TYPE_CHECKING:
    from mlflow.entities import Experiment, Run

# Most of a request's time is spent waiting for the server.
_REQUESTS_AT_ONCE = 8
_REPEATS_OF_A_CHECK = 3


def is_server(uri: str) -> bool:
    return scheme_of(uri) in ("http", "https", "databricks")


class ClientBackend:
    """Each request is taken patiently. One that cannot be repeated first looks for its effect."""

    remark: str | None = None

    def __init__(self, uri: str, create: bool = True) -> None:
        self._client = open_client(uri, create)
        database = Database(uri) if is_database(uri) else None
        self._patiently = Repeater(database.lent_to_mlflow) if database else Repeater()
        # In a workspace, MLflow alone chooses where artifacts go.
        self._artifact_root = None if database and database.workspace else artifact_root(uri)
        self._threads = _REQUESTS_AT_ONCE if is_server(uri) else 1
        self.batch_size = 4 * self._threads
        # The run that was kept for each trial whose creation had to be repeated.
        self._repeated: dict[str, str] = {}

    def open(self, name: str) -> None:
        try:
            self._patiently(partial(self._open, name))
        except Exception as error:
            # Another driver has just created it.
            if getattr(error, "error_code", None) != "RESOURCE_ALREADY_EXISTS":
                raise
            self._patiently(partial(self._open, name))

    def try_writing(self, name: str) -> None:
        """A user may be allowed to read, and no more."""
        self._patiently.most_repeats = _REPEATS_OF_A_CHECK
        self.open(name)
        self.set_tags({"stocksweep.user": user_name()})

    def find(self, name: str) -> Mapping[str, str] | None:
        experiment = self._choose(name)
        is_active = experiment and experiment.lifecycle_stage == "active"
        return dict(experiment.tags) if experiment and is_active else None

    def experiment_names(self) -> list[str]:
        return [experiment.name for experiment in self._ask("search_experiments")]

    def set_tags(self, tags: Mapping[str, str]) -> None:
        for key, value in tags.items():
            self._ask("set_experiment_tag", self._id, key, value)

    def known_runs(self) -> Iterator[KnownRun]:
        runs = every_run(self._client, self._id, True, self._patiently)
        # While others write, a run can come on two pages. It must not be taken for its own double.
        return iter({run.info.run_id: _known(run) for run in runs if _trial(run)}.values())

    def has_exactly(self, count: int, status: str | None = None) -> bool:
        """MLflow cannot count, so this asks for the page that starts at the last run."""
        chosen = "tags.trial LIKE '%'" + (f" AND attributes.status = '{status}'" if status else "")
        token = b64encode(json.dumps({"offset": count - 1}).encode()).decode() if count else None
        try:
            page = self._ask("search_runs", [self._id], chosen, max_results=2, page_token=token)
        except Exception as error:
            if trouble_of(error):
                raise
            return False  # Its pages are marked in another way.
        return len(page) == min(count, 1)

    def delete(self, run_ids: Sequence[str]) -> None:
        self._for_each(partial(self._ask, "delete_run"), run_ids)

    def write(self, runs: Sequence[RunData], known: dict[str, KnownRun]) -> None:
        written = self._for_each(lambda run: self._write_run(run, known.get(run.trial)), runs)
        known.update((run.trial, run) for run in written)

    def settle(self) -> None:
        """A request that timed out can still go through, after its repetition."""
        while self._repeated:
            trial, kept = self._repeated.popitem()
            for run in self._patiently(partial(self._unfinished, trial)):
                if run.info.run_id != kept:
                    self._retire(_known(run))

    def read(self) -> Iterator[StoredRun]:
        for run in all_runs(self._client, self._id, self._patiently):
            if run.info.status in ("FINISHED", "FAILED"):
                replicate = int(run.data.params["replicate"])
                yield StoredRun(run.info.status, run.info.start_time, replicate, run.data.tags)

    def forget(
        self, name: str, is_ours: Callable[[str], bool], tags: Mapping[str, str], whole: bool
    ) -> None:
        if experiment := self._choose(name):
            was_deleted = experiment.lifecycle_stage == "deleted"
            if was_deleted:  # Nothing in it can be changed otherwise.
                self.open(name)
            ours, has_others = self._take_copies(is_ours)
            if whole and not has_others:
                self._ask("rename_experiment", self._id, name + forgotten_suffix(self._id))
            else:
                self._for_each(self._retire, ours)
                self.set_tags(tags)
                if was_deleted:
                    self._patiently(partial(self._delete_experiment, self._id))
        # Also any that an earlier command renamed just before it was killed.
        renamed = f"name LIKE '%{forgotten_suffix('%')}'"
        for each in self._ask("search_experiments", filter_string=renamed):
            if each.name.endswith(forgotten_suffix(each.experiment_id)):
                self._patiently(partial(self._delete_experiment, each.experiment_id))

    def _take_copies(self, is_ours: Callable[[str], bool]) -> tuple[list[KnownRun], bool]:
        """Removes our runs' files. Gives those runs, and whether there are others."""
        ours, has_others = [], False
        for run in every_run(self._client, self._id, True, self._patiently):
            known = _known(run)
            if known.trial and is_ours(known.trial):
                ours.append(known)
                remove_copies(self._artifact_root, run.info.artifact_uri)
            elif not known.is_deleted and not known.is_forgotten:
                has_others = True
        return ours, has_others

    def _choose(self, name: str) -> "Experiment | None":
        experiment: Experiment | None = self._ask("get_experiment_by_name", name)
        if experiment:
            self._id = str(experiment.experiment_id)
        return experiment

    def _open(self, name: str) -> None:
        experiment = self._client.get_experiment_by_name(name)
        if experiment is None:
            place = str(self._artifact_root / digest(name)) if self._artifact_root else None
            self._id = str(self._client.create_experiment(name, place, EXPERIMENT_TAGS))
            return
        self._id = str(experiment.experiment_id)
        # A deleted experiment keeps its name taken.
        if experiment.lifecycle_stage == "deleted":
            self._client.restore_experiment(self._id)

    def _delete_experiment(self, experiment_id: str) -> None:
        if self._client.get_experiment(experiment_id).lifecycle_stage == "active":
            self._client.delete_experiment(experiment_id)

    def _retire(self, run: KnownRun) -> None:
        """Delete a run for good, so that its trial gets a new one."""
        if run.is_deleted and run.is_forgotten:
            return
        if run.is_deleted:
            self._ask("restore_run", run.run_id)
        self._ask("set_tag", run.run_id, FORGOTTEN_TAG, "true")
        self._ask("delete_run", run.run_id)

    def _write_run(self, run: RunData, known: KnownRun | None) -> KnownRun:
        """The status is set last, so a run that was cut short is known by being RUNNING."""
        from mlflow.entities import Metric, Param, RunTag

        parameters, later_tags = run.parameters, {}
        if known and known.is_same_try(run):
            run_id, later_tags = known.run_id, run.tags
            if known.is_deleted:
                self._ask("restore_run", run_id)
            earlier = self._ask("get_run", run_id).data.params
            parameters = {key: parameters[key] for key in parameters.keys() - earlier}
        else:
            if known:
                self._retire(known)
            run_id = self._create_run(run)
        self._ask(
            "log_batch",
            run_id,
            [Metric(name, value, run.ended, step) for (name, step), value in run.metrics.items()],
            [Param(key, value) for key, value in parameters.items()],
            [RunTag(key, value) for key, value in later_tags.items()],
        )
        if run.folder:
            for file in sorted(path for path in run.folder.rglob("*") if path.is_file()):
                inside = file.parent.relative_to(run.folder).parts
                self._ask("log_artifact", run_id, str(file), "/".join(inside) or None)
        self._ask("set_terminated", run_id, run.status, run.ended)
        return KnownRun(run_id, run.trial, run.status, run.started)

    def _create_run(self, run: RunData) -> str:
        tries = 0

        def create() -> str:
            nonlocal tries
            tries += 1
            for made in self._unfinished(run.trial) if tries > 1 else ():
                if made.info.start_time == run.started:
                    return str(made.info.run_id)
            # Tags cost less at creation than later.
            made = self._client.create_run(self._id, run.started, run.tags, run.name)
            return str(made.info.run_id)

        run_id = self._patiently(create)
        if tries > 1:
            self._repeated[run.trial] = run_id
        return run_id

    def _unfinished(self, trial: str) -> list["Run"]:
        if not trial.isalnum():  # An id from a stranger's folder is never part of a query.
            return []
        chosen = f"tags.trial = '{trial}' AND attributes.status = 'RUNNING'"
        return list(self._client.search_runs([self._id], chosen))

    def _ask(self, request: str, *arguments: Any, **keywords: Any) -> Any:
        return self._patiently(partial(getattr(self._client, request), *arguments, **keywords))

    def _for_each(self, step: Callable[[Any], Any], items: Iterable[Any]) -> list[Any]:
        with ThreadPoolExecutor(self._threads) as threads:
            return list(threads.map(step, items))


def _trial(run: "Run") -> str:
    return str(run.data.tags.get("trial", ""))


def _known(run: "Run") -> KnownRun:
    info = run.info
    marks = info.lifecycle_stage == "deleted", FORGOTTEN_TAG in run.data.tags
    return KnownRun(info.run_id, _trial(run), info.status, info.start_time, *marks)
