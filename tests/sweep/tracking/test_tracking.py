import json
import shutil
from pathlib import Path

import pytest

import sweep
from sweep.core.tracking_options import Destination, embedded_uri
from sweep.store.campaign import Store
from sweep.support.version import commit
from sweep.tracking.client import open_client
from sweep.tracking.reader import read_experiment
from sweep.tracking.runs import CURVE_METRIC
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
    _, mirrored = read_experiment(Destination(embedded_uri(Path("sweeps")), "default"))
    assert {result.trial: result for result in mirrored} == stored

    client().delete_experiment(deleted.info.experiment_id)
    assert command("sync", "default").status == 0
    assert [run.info.status for run in mlflow_runs()] == ["FINISHED"] * 3


@pytest.mark.outside
def test_a_rerun_starts_the_writer_only_if_either_side_has_changed(monkeypatch):
    sweep.run(*SMALL)
    with monkeypatch.context() as patch:
        patch.setattr("sweep.campaigns.tracker.Mirror", None)
        sweep.run(*SMALL)
    client().delete_run(mlflow_runs()[0].info.run_id)
    sweep.run(*SMALL)
    assert len(mlflow_runs()) == 1
    sweep.run(*SMALL, "replicates=2", "tracking=none")
    sweep.run(*SMALL)
    assert len(mlflow_runs()) == 2


def test_a_campaign_that_was_removed_by_hand_stays_out_of_the_report(command):
    sweep.run(*SMALL, "policy=out,nout")
    shutil.rmtree("sweeps/default")
    sweep.run(*SMALL, "algorithm.population=4,6", "replicates=2")
    page = Path("sweeps/default/report/index.html")
    assert command("report", "default").status == 0
    from_store = page.read_text()
    assert command("report", "default", "--from-mlflow").status == 0
    assert page.read_text() == from_store and len(mlflow_runs()) == 6


def test_the_experiment_can_have_a_name_of_its_own(command):
    sweep.run(*SMALL, "tracking.experiment=/Shared/", "root=with space")
    uri = embedded_uri(Path("with space"))
    assert command("sync", "default", "root=with space").status == 0
    assert len(mlflow_runs("/Shared/default", uri)) == 1
    assert open_client(uri).get_experiment_by_name("default") is None
    assert command("forget", "default", "root=with space", "--yes").status == 0
    assert open_client(uri).get_experiment_by_name("/Shared/default") is None

    mixed = command("paper", "table2", "table3", "--quick", "tracking.experiment=one")
    assert mixed.status == 2 and "would mix 2 campaigns" in mixed.err


def test_any_store_that_mlflow_accepts_works(command, monkeypatch, tmp_path):
    uri = (tmp_path / "files").as_uri()
    monkeypatch.setenv("MLFLOW_TRACKING_URI", uri)
    refused = command("run", *SMALL)
    assert refused.status == 2 and "MLFLOW_TRACKING_URI" in refused.err
    assert not Path("sweeps").exists()
    monkeypatch.setenv("MLFLOW_ALLOW_FILE_STORE", "true")
    ended = command("run", *SMALL)
    assert ended.status == 0 and len(mlflow_runs(uri=uri)) == 1
    assert ended.err.count("through its client") == 1


def test_the_environment_can_name_the_store(monkeypatch, tmp_path):
    uri = f"sqlite:///{tmp_path}/elsewhere.db"
    monkeypatch.setenv("MLFLOW_TRACKING_URI", uri)
    sweep.run(*SMALL)
    assert len(mlflow_runs(uri=uri)) == 1 and not Path("sweeps/mlflow.db").exists()
