"""An experiment, straight in MLflow's tables, with hundreds of whole runs in a transaction."""

import os
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from sweep.support.errors import StocksweepError
from sweep.support.files import digest
from sweep.tracking.bulk_rows import delete_runs, erase_runs, insert_runs, now
from sweep.tracking.database import Database, Transaction
from sweep.tracking.experiment import EXPERIMENT_TAGS, KnownRun, forgotten_suffix
from sweep.tracking.files import (
    FOLDER,
    artifact_root,
    confined,
    copy_files,
    has_copies,
    is_folder,
    remove_copies,
)
from sweep.tracking.runs import FORGOTTEN_TAG, RunData, StoredRun

# The tables are no public interface. Add a schema here only once test_contract.py passes on it.
TESTED_REVISIONS = frozenset({"f4a9b2c7d1e6"})  # MLflow 3.18
# A run's artifact_uri holds 200 characters, of which its own folder takes up to 55.
_LONGEST_ARTIFACT_ROOT = 145
# An experiment's name holds 256.
_LONGEST_STEM = 230

_KNOWN_RUNS = """
    SELECT runs.run_uuid, trial.value, status, lifecycle_stage, forgotten.value, start_time
    FROM runs
    JOIN tags trial ON trial.run_uuid = runs.run_uuid AND trial.key = 'trial'
    LEFT JOIN tags forgotten ON forgotten.run_uuid = runs.run_uuid AND forgotten.key = :forgotten
    WHERE experiment_id = :id {condition}
    ORDER BY start_time, runs.run_uuid
"""
_RUNS_AND_TRIALS = """
    SELECT runs.run_uuid, artifact_uri, trial.value AS trial,
        lifecycle_stage = 'active' AND forgotten.value IS NULL AS is_active
    FROM runs
    LEFT JOIN tags trial ON trial.run_uuid = runs.run_uuid AND trial.key = 'trial'
    LEFT JOIN tags forgotten ON forgotten.run_uuid = runs.run_uuid AND forgotten.key = :forgotten
    WHERE experiment_id = :id
    ORDER BY runs.run_uuid
"""


def obstacle_to_bulk(database: Database) -> str | None:
    if database.kind not in ("sqlite", "postgresql"):
        return f"only SQLite and PostgreSQL are written in bulk, and this is {database.kind}"
    if (revision := database.revision()) not in TESTED_REVISIONS:
        return (
            f"its schema, {revision}, is not one on which writing in bulk was tested. For that, "
            "upgrade Stocksweep, or use MLflow 3.18"
        )
    if database.workspace and os.environ.get("MLFLOW_WORKSPACE_STORE_URI"):
        return "MLFLOW_WORKSPACE_STORE_URI keeps its workspaces elsewhere"
    return None


class BulkBackend:
    """A run's id is its experiment's prefix and a serial number.

    Rising ids keep inserts at the ends of the indexes. They also show at a glance what another
    writer has added to the same experiment.
    """

    batch_size = 500
    remark: str | None = None

    def __init__(self, database: Database) -> None:
        self._database = database
        self._workspace = database.workspace or "default"
        self._serial = 0
        self._artifacts = ""

    def open(self, name: str) -> None:
        with self._database.writing() as tables:
            stage = self._choose(tables, name)
            if stage is None:
                self._create(tables, name)
            elif stage == "deleted":
                self._restore(tables)
            self._follow_database(tables)

    def find(self, name: str) -> Mapping[str, str] | None:
        with self._database.reading() as tables:
            if self._choose(tables, name) != "active":
                return None
            query = "SELECT key, value FROM experiment_tags WHERE experiment_id = :id"
            return dict(tables.run(query, id=self._id))

    def experiment_names(self) -> list[str]:
        with self._database.reading() as tables:
            query = "SELECT name FROM experiments WHERE lifecycle_stage = 'active'"
            found = tables.run(f"{query} AND workspace = :ours", ours=self._workspace)
        return [name for (name,) in found]

    def set_tags(self, tags: Mapping[str, str]) -> None:
        with self._database.writing() as tables:
            self._insert_tags(tables, tags)

    def known_runs(self) -> Iterator[KnownRun]:
        with self._database.reading() as tables:
            return map(_known, self._select_runs(tables))

    def has_exactly(self, count: int, status: str | None = None) -> bool:
        active = (run for run in self.known_runs() if not run.is_deleted)
        return count == sum(status in (None, run.status) for run in active)

    def delete(self, run_ids: Sequence[str]) -> None:
        for ids in self._batches(run_ids):
            with self._database.writing() as tables:
                delete_runs(tables, ids)

    def write(self, runs: Sequence[RunData], known: dict[str, KnownRun]) -> None:
        with self._database.writing() as tables:
            self._lock_experiment(tables)
            self._learn_of_new_runs(tables, known)
            by_id, replaced = {}, []
            for run in runs:
                earlier = known.get(run.trial)
                if earlier and earlier.stands_for(run):
                    continue
                if earlier and earlier.is_same_try(run):
                    by_id[earlier.run_id] = run
                    continue
                replaced += [earlier.run_id] if earlier else []
                # From the clock, so that the id of an erased run is never given again.
                self._serial = max(self._serial + 1, now())
                by_id[self._run_id(self._serial)] = run
            delete_runs(tables, replaced, for_good=True)
            # Files are copied outside the transaction. Until then, their run is not complete.
            waiting = {
                id: run._replace(status="RUNNING") for id, run in by_id.items() if run.folder
            }
            insert_runs(tables, by_id | waiting, self._id, self._artifacts)
        self._add_files({run_id: by_id[run_id] for run_id in waiting})
        for run_id, run in by_id.items():
            known[run.trial] = KnownRun(run_id, run.trial, run.status, run.started)

    def settle(self) -> None:
        """A transaction is never repeated."""

    def read(self) -> Iterator[StoredRun]:
        ended = "AND status IN ('FINISHED', 'FAILED') AND lifecycle_stage = 'active'"
        with self._database.reading() as tables:
            rows = self._select_runs(tables, f"{ended} AND forgotten.value IS NULL")
        for batch in self._batches(rows):
            ids = [row.run_uuid for row in batch]
            tags: dict[str, dict[str, str]] = defaultdict(dict)
            with self._database.reading() as tables:
                query = "SELECT run_uuid, key, value FROM tags WHERE run_uuid IN :ids"
                for run_id, key, value in tables.run(query, ids=ids):
                    tags[run_id][key] = value
                query = "SELECT run_uuid, value FROM params WHERE key = :key AND run_uuid IN :ids"
                replicates = dict(tables.run(query, key="replicate", ids=ids))
            for run_id, row in zip(ids, batch, strict=True):
                yield StoredRun(row.status, row.start_time, int(replicates[run_id]), tags[run_id])

    def forget(
        self, name: str, is_ours: Callable[[str], bool], tags: Mapping[str, str], whole: bool
    ) -> None:
        with self._database.reading() as tables:
            if self._choose(tables, name) is None:
                return
            runs = tables.run(_RUNS_AND_TRIALS, id=self._id, forgotten=FORGOTTEN_TAG)
        ours = {run.run_uuid: run.artifact_uri for run in runs if run.trial and is_ours(run.trial)}
        root = artifact_root(self._database.uri)
        for place in ours.values():
            remove_copies(root, place)
        for ids in self._batches(list(ours)):
            # `mlflow gc` finds files in another place only by their run.
            kept = {id for id in ids if has_copies(ours[id])}
            with self._database.writing() as tables:
                delete_runs(tables, list(kept), for_good=True)
                erase_runs(tables, [id for id in ids if id not in kept])
        with self._database.writing() as tables:
            self._insert_tags(tables, tags)
            if whole and not any(run.is_active and run.run_uuid not in ours for run in runs):
                update = "UPDATE experiments SET name = :name, lifecycle_stage = 'deleted'"
                renamed = name[:_LONGEST_STEM] + forgotten_suffix(self._id)
                tables.run(f"{update} WHERE experiment_id = :id", name=renamed, id=self._id)
        self._database.shrink()

    def _add_files(self, runs: Mapping[str, RunData]) -> None:
        if not runs:
            return
        with self._database.reading() as tables:
            query = "SELECT run_uuid, artifact_uri FROM runs WHERE run_uuid IN :ids"
            places = dict(tables.run(query, ids=list(runs)))
        for run_id, run in runs.items():
            assert run.folder
            places[run_id] = confined(places[run_id], self._database.uri, run.folder, self._id)
            copy_files(run.folder, places[run_id])
        with self._database.writing() as tables:
            for run_id, run in runs.items():
                update = "UPDATE runs SET status = :status, artifact_uri = :at WHERE run_uuid = :id"
                tables.run(update, status=run.status, at=places[run_id], id=run_id)

    def _follow_database(self, tables: Transaction) -> None:
        """Artifacts lie beside a database that is a file, also after their folder has moved."""
        root, old = artifact_root(self._database.uri), Path(self._artifacts)
        if root is None or old.parent == root or not is_folder(self._artifacts):
            return
        has_moved = old.parent.name == FOLDER and ((root / old.name).exists() or not old.exists())
        if has_moved or (old.parent.name == "mlruns" and not old.exists()):
            places = {"old": self._artifacts, "new": str(root / old.name), "id": self._id}
            ours = "WHERE experiment_id = :id"
            tables.run(f"UPDATE experiments SET artifact_location = :new {ours}", **places)
            moved = "artifact_uri = REPLACE(artifact_uri, :old, :new)"
            tables.run(f"UPDATE runs SET {moved} {ours}", **places)
            self._artifacts = places["new"]

    def _choose(self, tables: Transaction, name: str) -> str | None:
        """Gives the experiment's lifecycle stage, if it exists."""
        found = tables.run(
            "SELECT experiment_id, artifact_location, creation_time, lifecycle_stage "
            "FROM experiments WHERE name = :name AND workspace = :workspace",
            name=name,
            workspace=self._workspace,
        )
        if not found:
            return None
        self._id, location, created, stage = found[0]
        self._artifacts = (location or "").rstrip("/")
        self._prefix = digest(f"{self._id}/{created}")
        return str(stage)

    def _create(self, tables: Transaction, name: str) -> None:
        columns = "name, lifecycle_stage, creation_time, last_update_time, workspace"
        row = (name, "active", now(), now(), self._workspace)
        tables.insert("experiments", columns, [row], "DO NOTHING")
        self._choose(tables, name)
        self._artifacts = f"{self._root_of_artifacts(tables)}/{self._id}"
        update = "UPDATE experiments SET artifact_location = :to WHERE experiment_id = :id"
        tables.run(update, to=self._artifacts, id=self._id)
        self._insert_tags(tables, EXPERIMENT_TAGS)

    def _root_of_artifacts(self, tables: Transaction) -> str:
        usual = Path("mlruns")
        if name := self._database.workspace:
            tables.insert("workspaces", "name", [(name,)], "DO NOTHING")
            query = "SELECT default_artifact_root FROM workspaces WHERE name = :name"
            if own := tables.run(query, name=name)[0][0]:
                return str(own).rstrip("/")
            usual = usual / "workspaces" / name
        fits = len(str(usual.absolute())) <= _LONGEST_ARTIFACT_ROOT
        return str(artifact_root(self._database.uri) or (usual.absolute() if fits else usual))

    def _restore(self, tables: Transaction) -> None:
        """With all of its runs, as MLflow does it."""
        active, ours = "SET lifecycle_stage = 'active'", "WHERE experiment_id = :id"
        tables.run(f"UPDATE runs {active}, deleted_time = NULL {ours}", id=self._id)
        update = f"UPDATE experiments {active}, last_update_time = :now {ours}"
        tables.run(update, id=self._id, now=now())

    def _insert_tags(self, tables: Transaction, tags: Mapping[str, str]) -> None:
        rows = [(self._id, key, value) for key, value in tags.items()]
        overwrite = "(key, experiment_id) DO UPDATE SET value = excluded.value"
        tables.insert("experiment_tags", "experiment_id, key, value", rows, overwrite)

    def _lock_experiment(self, tables: Transaction) -> None:
        """SQLite has locked the whole database already."""
        lock = "FOR UPDATE" if self._database.kind == "postgresql" else ""
        query = f"SELECT lifecycle_stage FROM experiments WHERE experiment_id = :id {lock}"
        if [stage for (stage,) in tables.run(query, id=self._id)] != ["active"]:
            raise StocksweepError("the experiment was deleted.")

    def _learn_of_new_runs(self, tables: Transaction, known: dict[str, KnownRun]) -> None:
        between = "run_uuid > :after AND run_uuid <= :last"
        bounds = {"after": self._run_id(self._serial), "last": self._prefix + "f" * 16}
        [(newest,)] = tables.run(f"SELECT MAX(run_uuid) FROM runs WHERE {between}", **bounds)
        if not newest:
            return
        self._serial = int(newest.removeprefix(self._prefix), 16)
        condition = "AND runs.run_uuid > :after AND runs.run_uuid <= :last"
        for run in map(_known, self._select_runs(tables, condition, **bounds)):
            # Another writer may have replaced the run that is known here.
            if not run.is_forgotten and (not run.is_deleted or run.trial not in known):
                known[run.trial] = run

    def _select_runs(
        self, tables: Transaction, condition: str = "", **values: str
    ) -> Sequence[Any]:
        query = _KNOWN_RUNS.format(condition=condition)
        return tables.run(query, id=self._id, forgotten=FORGOTTEN_TAG, **values)

    def _run_id(self, serial: int) -> str:
        return f"{self._prefix}{serial:016x}"

    def _batches(self, items: Sequence[Any]) -> Iterator[list[Any]]:
        for start in range(0, len(items), self.batch_size):
            yield list(items[start : start + self.batch_size])


def _known(row: Any) -> KnownRun:
    run_id, trial, status, stage, forgotten, started = row
    return KnownRun(run_id, trial, status, started, stage == "deleted", forgotten is not None)
