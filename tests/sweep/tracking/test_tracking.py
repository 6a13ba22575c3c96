import json
from pathlib import Path

import pytest

import sweep
from sweep.core.tracking_options import embedded_uri
from sweep.core.version import commit
from sweep.store.campaign import Store
from sweep.tracking.client import open_client
from sweep.tracking.runs import CURVE_METRIC, to_result
from tests.sweep.helpers import QUICK, SMALL, mlflow_runs

pytestmark = pytest.mark.slow


def client():
    return open_client(embedded_uri(Path("sweeps")))


def test_every_trial_is_one_complete_run():
    name = 'it\'s 100% "ł"'
    words = [*SMALL, "executor=serial", f"name={name}", "algorithm.generations=500"]
    sweep.run(*words, "policy=out,nout")
    rows = sweep.run(*words, "policy=out,nout", "replicates=2").to_pylist()
    runs = mlflow_runs(name)
    assert sorted(run.data.tags["trial"] for run in runs) == sorted(row["trial"] for row in rows)

    row = rows[-1]
    (run,) = (run for run in runs if run.data.tags["trial"] == row["trial"])
    assert (run.info.status, run.info.run_name) == ("FINISHED", "policy=nout #1")
    assert {"policy": "nout", "network.nodes": "3"}.items() <= run.data.params.items()
    assert run.data.metrics["holdout_fill_rate"] == row["holdout_fill_rate"]
    assert json.loads(run.data.tags["solution"]) == row["solution"]
    assert (run.data.tags["version"], run.data.tags["commit"]) == (sweep.__version__, commit())
    curve = client().get_metric_history(run.info.run_id, CURVE_METRIC)
    assert 2 < len(curve) <= 17 and max(point.value for point in curve) == row["fitness"]


def test_sync_fills_in_and_mends(command):
    sweep.run(*QUICK, "replicates=3", "network.nodes=400")
    assert not Path("sweeps/mlflow.db").exists()
    assert command("sync", "default", "--json").json()["runs"] == 3

    cut_short, deleted, _ = mlflow_runs()
    client().update_run(cut_short.info.run_id, status="RUNNING")
    client().delete_run(deleted.info.run_id)
    assert command("sync", "default").status == 0
    stored = {result.trial: result for result in Store("sweeps", "default").snapshot().results()}
    assert [to_result(run) for run in mlflow_runs()] == [
        stored.pop(run.data.tags["trial"]) for run in mlflow_runs()
    ]
    assert not stored

    client().delete_experiment(deleted.info.experiment_id)
    assert command("sync", "default").status == 0
    assert {run.info.status for run in mlflow_runs()} == {"FINISHED"}


def test_the_environment_can_name_the_store(monkeypatch, tmp_path):
    uri = f"sqlite:///{tmp_path}/elsewhere.db"
    monkeypatch.setenv("MLFLOW_TRACKING_URI", uri)
    sweep.run(*SMALL)
    assert len(mlflow_runs(uri=uri)) == 1 and not Path("sweeps/mlflow.db").exists()
