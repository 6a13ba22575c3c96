"""Runs as rows of MLflow's tables, exactly as its client would write them."""

import math
import sys
import time
from collections.abc import Mapping
from typing import Any

from sweep.tracking.database import Transaction
from sweep.tracking.runs import FORGOTTEN_TAG, RunData

_METRIC_COLUMNS = "run_uuid, key, timestamp, step, value, is_nan"


def insert_runs(
    tables: Transaction, runs: Mapping[str, RunData], experiment_id: int, artifacts: str
) -> None:
    """`runs` are by their ids. One that exists is restored and completed."""
    heads: list[tuple[Any, ...]] = []
    parameters: list[tuple[Any, ...]] = []
    tags: list[tuple[Any, ...]] = []
    metrics: list[tuple[Any, ...]] = []
    latest: list[tuple[Any, ...]] = []
    for run_id, run in runs.items():
        own = (run_id, run.name, run.status, run.started, run.ended)
        place = (experiment_id, f"{artifacts}/{run_id}/artifacts")
        heads.append((*own, *place, "active", run.tags["mlflow.user"], "UNKNOWN", "", "", ""))
        parameters += [(run_id, key, value) for key, value in run.parameters.items()]
        tags += [(run_id, key, value) for key, value in run.tags.items()]
        points = [
            (run_id, name, run.ended, step, *_stored(value))
            for (name, step), value in run.metrics.items()
        ]
        metrics += points
        latest += {point[1]: point for point in points}.values()
    # Users rename runs, so a name is written only once.
    names = [(run_id, "mlflow.runName", run.name) for run_id, run in runs.items()]

    tables.insert(
        "runs",
        "run_uuid, name, status, start_time, end_time, experiment_id, artifact_uri, "
        "lifecycle_stage, user_id, source_type, source_name, entry_point_name, source_version",
        heads,
        f"(run_uuid) {_update('status', 'end_time', 'lifecycle_stage')}, deleted_time = NULL",
    )
    tables.insert("params", "run_uuid, key, value", parameters, "DO NOTHING")
    tables.insert("tags", "run_uuid, key, value", names, "DO NOTHING")
    tables.insert("tags", "run_uuid, key, value", tags, f"(key, run_uuid) {_update('value')}")
    tables.insert("metrics", _METRIC_COLUMNS, metrics, "DO NOTHING")
    newest = f"(key, run_uuid) {_update('timestamp', 'step', 'value', 'is_nan')}"
    tables.insert("latest_metrics", _METRIC_COLUMNS, latest, newest)


def erase_runs(tables: Transaction, run_ids: list[str]) -> None:
    """As `mlflow gc` does."""
    for table in ("metrics", "latest_metrics", "params", "tags", "logged_model_metrics", "runs"):
        column = "run_id" if table == "logged_model_metrics" else "run_uuid"
        tables.run(f"DELETE FROM {table} WHERE {column} IN :ids", ids=run_ids)


def delete_runs(tables: Transaction, run_ids: list[str], for_good: bool = False) -> None:
    """As MLflow's client does. With `for_good`, they are marked as standing for no trial."""
    if for_good:
        marks = [(run_id, FORGOTTEN_TAG, "true") for run_id in run_ids]
        tables.insert("tags", "run_uuid, key, value", marks, "DO NOTHING")
    if run_ids:
        deleted = "lifecycle_stage = 'deleted', deleted_time = :now"
        tables.run(f"UPDATE runs SET {deleted} WHERE run_uuid IN :ids", now=now(), ids=run_ids)


def now() -> int:
    return int(1000 * time.time())


def _update(*columns: str) -> str:
    return "DO UPDATE SET " + ", ".join(f"{column} = excluded.{column}" for column in columns)


def _stored(value: float) -> tuple[float, bool]:
    """MLflow flags NaN, and keeps the largest float for infinity."""
    if math.isfinite(value):
        return value, False
    return (0.0, True) if math.isnan(value) else (math.copysign(sys.float_info.max, value), False)
