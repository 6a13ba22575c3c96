"""What a trial keeps beside its numbers: in the store, in MLflow and in the report."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import joblib
import pytest
from sklearn.datasets import load_wine

import sweep
from sweep.core.tracking_options import embedded_uri
from sweep.execution import runner
from sweep.store.campaign import Store
from sweep.store.checkpoints import Checkpoints
from sweep.support.files import names_in
from sweep.tracking import opening
from sweep.tracking.client import open_client
from sweep.tracking.experiment import Experiment
from sweep.tracking.reader import read_experiment
from tests.paths import EXAMPLES
from tests.sweep.helpers import LOCAL, free_port, mlflow_runs, mlflow_server

ARTIFACTS = Path("sweeps/default/artifacts")
TRAIN = ["function=keeping.train", "function.rate=6,12", "replicates=2", *LOCAL]


@pytest.fixture(autouse=True)
def users_code(in_scratch_folder):
    shutil.copy(Path(__file__).with_name("keeping.py"), "keeping.py")


def stored(name="default"):
    return list(Store("sweeps", name).snapshot().results())


def contents(folder):
    paths = (path for path in Path(folder).rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def mirror(uri, name="default"):
    """What the writer's process does."""
    list(Experiment(opening.open_backend(uri), name).record(stored(name)))
    return {run.data.tags["trial"]: run for run in mlflow_runs(name, uri)}


def history(uri, run, key):
    points = open_client(uri).get_metric_history(run.info.run_id, key)
    return sorted((point.step, point.value) for point in points)


def downloaded(uri, run):
    Path(run.info.run_id).mkdir()
    return contents(open_client(uri).download_artifacts(run.info.run_id, "", run.info.run_id))


def test_there_is_no_current_trial_outside_one():
    with pytest.raises(sweep.StocksweepError, match="only inside a trial"):
        sweep.current_trial()


@pytest.mark.parametrize(
    "way", ["bulk", "client", pytest.param("server", marks=pytest.mark.outside)]
)
def test_files_and_curves_follow_a_trial_from_its_failure_to_its_end(way, monkeypatch, request):
    uri = embedded_uri(Path("sweeps"))
    if way == "client":
        monkeypatch.setattr(opening, "obstacle_to_bulk", lambda _: "of a test")
    elif way == "server":
        server = mlflow_server(port := free_port())
        server.__enter__()
        request.addfinalizer(lambda: server.__exit__(None, None, None))
        uri = f"http://127.0.0.1:{port}"
    Path("armed").touch()
    sweep.run(*TRAIN)
    failed = stored()[0]
    assert not failed.finished
    assert set(contents(failed.folder)) == {"deep/model.txt", "dump.txt"}
    assert downloaded(uri, mirror(uri)[failed.trial]) == contents(failed.folder)

    Path("armed").unlink()
    sweep.run(*TRAIN)
    runs = mirror(uri)
    assert len(mlflow_runs(uri=uri)) == len(stored()) == 4
    for result in stored():
        run, rate = runs[result.trial], result.settings["function.rate"]
        text = f"{result.trial} {result.replicate} {result.metrics['given']:.0f}"
        kept = contents(f"sweeps/default/artifacts/{result.trial}")
        assert kept == downloaded(uri, run) == {"deep/model.txt": text.encode()}
        assert result.logged["loss"] == [[1, rate], [2, rate / 2], [3, rate / 3]]
        assert (result.metrics["loss"], result.metrics["lr"]) == (rate / 4, 3)
        assert history(uri, run, "loss") == [(n, rate / n) for n in (1, 2, 3, 4)]
        assert (run.data.metrics["val/loss"], run.data.metrics["val_loss"]) == (1, 2)
        assert (run.info.status, run.data.tags["kind"]) == ("FINISHED", "tree")
    _, read = read_experiment((uri, "default"))
    assert {r.trial: r for r in read} == {r.trial: r for r in stored()}
    assert not Path("mlruns").exists()


@pytest.mark.pictures
def test_synced_files_survive_a_move_and_go_when_forgotten(command):
    sweep.run(*TRAIN, "root=before")
    assert command("sync", "default", "root=before").status == 0
    Path("before").rename("sweeps")
    uri = embedded_uri(Path("sweeps"))
    assert set(downloaded(uri, mirror(uri)[stored()[0].trial])) == {"deep/model.txt"}

    assert command("report", "default", "--from-mlflow").status == 0
    assert "rate 12" in Path("sweeps/default/report/logged_1.svg").read_text()
    assert command("forget", "default", "function.rate=6", "--yes").status == 0
    assert set(names_in(ARTIFACTS)) == {each.trial for each in stored()}
    assert len(list(Path("sweeps").rglob("model.txt"))) == 2 * len(stored()) == 4
    assert command("forget", "default", "--yes").status == 0
    assert [path.name for path in Path("sweeps").iterdir() if path.is_dir()] == []


def test_odd_files_stay_inside_and_limits_fail_only_their_trial():
    # The default executor runs them in workers, from which the files must travel.
    sweep.run(
        "function=keeping.odd", "function.how=links,bytes,files,points,text,none", "tracking=none"
    )
    results = {result.settings["function.how"]: result for result in stored()}
    assert contents(results["links"].folder) == {".._a_": b"odd", "latest": b"odd"}
    assert "outside, pipe" in results["links"].notes[0] and "secret" in results["links"].notes[0]
    assert "over 200 MB, the limit" in results["bytes"].reason
    assert "over 1,000 files, the limit" in results["files"].reason
    assert "over 100,000 points, the limit" in results["points"].reason
    assert "'loss' must be a number" in results["text"].reason
    assert results["none"].finished
    assert names_in(ARTIFACTS) == [results["links"].trial]


def test_what_a_search_keeps_survives_pauses_and_checkpoints(monkeypatch):
    run = runner.Runner.run

    def through_the_disk(self, jobs, *arguments):
        if jobs[0].progress.state:
            Checkpoints(Path("aside")).save(jobs[0])
            jobs = [Checkpoints(Path("aside")).resume(jobs[0].trial)]
            resumed.append(jobs[0])
        return run(self, jobs, *arguments)

    resumed = []
    monkeypatch.setattr(runner, "SLICE_SECONDS", 0)
    monkeypatch.setattr(runner.Runner, "run", through_the_disk)
    sweep.run("algorithm=keeping.Slow", "network.nodes=3", "replicates=1", *LOCAL)
    (result,) = stored()
    assert len(resumed) == 2, result.error
    assert result.logged == {"square": [[1, 1], [2, 4], [3, 9]]}
    assert contents(result.folder) == {"steps.txt": b"123"}


def check_tracked(name):
    uri = embedded_uri(Path("sweeps"))
    runs = mirror(uri, name)
    assert len(runs) == 2
    for result in stored(name):
        run, x = runs[result.trial], result.settings["function.x"]
        assert result.finished, result.error
        assert (run.data.params["depth"], run.data.params["returned.replicate"]) == (str(x), "mine")
        assert history(uri, run, "val/loss") == [(0, 3 * x), (1, 2 * x)]
        assert history(uri, run, "accuracy") == [(7, 0.5)]
        tags = {"team": "a", "colour": "red", "returned.trial": "mine"}
        assert tags.items() <= run.data.tags.items()
        files = downloaded(uri, run)
        assert set(files) == {"notes/a.txt", "config.json", "code/keeping.py"}
        assert json.loads(files["config.json"]) == {"x": x}
    assert not Path("mlflow.db").exists() and not Path("mlruns").exists()


TRACKED = ["function=keeping.tracked", "function.x=1,2", "replicates=1"]


def test_calls_of_mlflow_end_on_the_trials_run_and_leave_the_callers_alone():
    import mlflow

    with Path("keeping.py").open("a") as module:
        module.write("import mlflow\nmlflow.set_experiment('at the top')\n")
    own = f"sqlite:///{Path.cwd()}/own.db"
    client = open_client(own)
    mlflow.set_tracking_uri(own)
    try:
        with mlflow.start_run() as outer:
            before = {k: v for k, v in os.environ.items() if k.startswith("MLFLOW")}
            sweep.run(*TRACKED, *LOCAL)
            assert {k: v for k, v in os.environ.items() if k.startswith("MLFLOW")} == before
            mlflow.log_param("after", 1)
    finally:
        mlflow.set_tracking_uri(None)
    (run,) = client.search_runs([each.experiment_id for each in client.search_experiments()])
    assert (run.info.run_id, run.data.params) == (outer.info.run_id, {"after": "1"})
    check_tracked("default")


@pytest.mark.outside
def test_only_a_trial_that_uses_mlflow_imports_it():
    plain = ["function=keeping.plain", "function.x=1", "replicates=1", "name=plain", *LOCAL]
    program = f"import sweep; sweep.run(*{plain}); sweep.run(*{[*TRACKED, *LOCAL]})"
    subprocess.run([sys.executable, "-c", program], check=True)
    assert stored("plain")[0].metrics["has_mlflow"] == 0
    assert not Path("sweeps/plain/artifacts").exists()
    assert not [name for name in sweep.load("plain").column_names if name.startswith("kept.")]
    check_tracked("default")


@pytest.mark.slow
@pytest.mark.pictures
@pytest.mark.outside
def test_the_example_tunes_a_classifier_on_two_data_sets_and_keeps_its_models(command):
    tuned = sweep.tune(str(EXAMPLES / "classifier.yaml"), "tune.budget=28", *LOCAL)
    assert set(tuned.best) == {"function.rate", "function.alpha"}
    results = stored("classifier")
    assert {result.settings["function.dataset"] for result in results} == {"wine", "cancer"}
    wines = (result for result in results if result.settings["function.dataset"] == "wine")
    best = min(wines, key=lambda result: result.metrics["loss"])
    assert [step for step, _ in best.logged["loss"]] == list(range(1, 16))
    model = joblib.load(best.folder / "model.joblib")
    assert model.score(*load_wine(return_X_y=True)) > 0.9
    assert command("report", "classifier").status == 0
    assert "dataset wine" in Path("sweeps/classifier/report/logged_1.svg").read_text()
