import io
import os
import shutil
from itertools import count
from pathlib import Path

import pyarrow.parquet as pq
import pytest

import sweep
from sweep.core.tracking_options import Destination, embedded_uri
from sweep.store.campaign import Store
from sweep.tracking.client import open_client
from sweep.tracking.reader import read_experiment
from tests.sweep.helpers import QUICK, SMALL, mlflow_runs, outcomes, write

FOLDER = Path("sweeps/default")
GRID = ["policy=out,nout", "replicates=2"]


def stored():
    return sorted((row["policy"], row["replicate"]) for row in sweep.load("default").to_pylist())


def test_forgotten_trials_are_gone_and_not_missing(command):
    command("run", *QUICK, *GRID)
    first = sweep.load("default").to_pylist()
    trial = next(row["trial"] for row in first if row["policy"] == "nout" and row["replicate"] == 1)
    checkpoint = write(FOLDER / "checkpoints" / trial, "state")
    ended = command("forget", "default", "policy=nout", "replicate=1,7", "--yes", "--json")
    assert ended.json() == {"name": "default", "removed": 1, "remaining": 3}
    assert "policy=nout: 1 trial" in ended.err
    assert sweep.load("default").to_pylist() == [row for row in first if row["trial"] != trial]
    assert command("status", "default", "--json").json()["missing"] == 0
    assert not Path(checkpoint).exists() and len(list(FOLDER.glob("solutions/*"))) == 3
    (kept,) = (path for path in FOLDER.glob("journal/*") if "forgotten" not in path.name)
    assert pq.read_table(kept).num_rows == 3 and not Path("sweeps/mlflow.db").exists()
    assert command("run", *QUICK, *GRID, "--json").json()["ran"] == 1
    assert len(stored()) == 4
    assert sweep.verify("default", trials=None).differences == []


def test_a_campaign_whose_trials_are_all_forgotten_still_works(command):
    sweep.run(*QUICK)
    assert command("forget", "default", "status=finished", "--yes").status == 0
    assert stored() == [] and command("status", "default").status == 0
    assert command("export", "default").out.count("\n") == 1
    assert sweep.run(*QUICK).num_rows == 1


@pytest.mark.slow
def test_a_whole_campaign_goes_but_the_users_files_stay(command):
    command("run", *QUICK, *GRID)
    command("report", "default")
    write(FOLDER / "artifacts/.draft.1-elsewhere-0.partial/model", "of a killed driver")
    own = [write(FOLDER / name, "mine") for name in ("levels.csv", "report/notes.md")]
    assert command("forget", "default", "--yes").status == 0
    assert sorted(str(path) for path in FOLDER.rglob("*") if path.is_file()) == own
    assert command("list", "--json").json() == []


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["polcy=out"], "Did you mean 'policy'"),
        (["network.nodes=4"], "The values there are: 3"),
        (["policy=out", "superseded=true"], "no trial that fits"),
        (["policy="], "key=value"),
        (["out"], "key=value"),
        (["policy=out", "policy=nout"], "twice"),
        (["tracking.uri=sqlite:///absent.db"], "tracking=none"),
    ],
)
def test_bad_words_remove_nothing(command, words, message):
    sweep.run(*QUICK)
    ended = command("forget", "default", *words, "--yes")
    assert ended.status == 2 and message in ended.err
    assert len(stored()) == 1 and not Path("absent.db").exists()


@pytest.mark.parametrize(("answer", "status"), [("", 2), ("\n", 1), ("no\n", 1), ("y\n", 0)])
def test_it_asks_first(command, monkeypatch, answer, status):
    sweep.run(*QUICK)
    monkeypatch.setattr("sys.stdin", io.StringIO(answer))
    assert command("forget", "default").status == status
    assert FOLDER.exists() == bool(status)


def test_a_running_campaign_is_refused(command):
    sweep.run(*QUICK)
    with Store("sweeps", "default").lock():
        ended = command("forget", "default", "--yes")
    assert ended.status == 2 and "is running" in ended.err and len(stored()) == 1


class Killed(BaseException):
    pass


def kill_at(step, patch):
    """From that change to the disk on, none goes through: not even those that would clean up."""
    steps = count()

    def guarded(function):
        def call(*arguments, **keywords):
            if not str(arguments[0]).endswith(".lock") and next(steps) >= step:
                raise Killed
            return function(*arguments, **keywords)

        return call

    for name in ("fsync", "replace", "unlink", "rmdir"):
        patch.setattr(os, name, guarded(getattr(os, name)))


@pytest.mark.parametrize("filters", [["policy=nout"], []])
@pytest.mark.outside
def test_a_kill_at_any_step_is_made_good_by_the_same_command(command, monkeypatch, filters):
    command("run", *QUICK, "policy=out,nout")
    (FOLDER / "results.parquet").unlink()  # As a killed run leaves it: only the journal has rows.
    before = outcomes(sweep.load("default"))
    after = {trial: row for trial, row in before.items() if filters and row["policy"] == "out"}
    shutil.copytree("sweeps", "pristine")
    for step in count():
        shutil.rmtree("sweeps")
        shutil.copytree("pristine", "sweeps")
        with monkeypatch.context() as patch:
            kill_at(step, patch)
            try:
                command("forget", "default", *filters, "--yes")
                break
            except Killed:
                pass
        for campaign in command("list", "--json").json():
            assert campaign["missing"] == 0
            assert outcomes(sweep.load("default")) in (before, after)
            command("forget", "default", *filters, "--yes")
        if filters:
            assert outcomes(sweep.load("default")) == after
            assert pq.read_table(FOLDER / "results.parquet").num_rows == 1
            assert len(list(FOLDER.glob("solutions/*"))) == 1
        else:
            assert not list(FOLDER.glob("[!.]*"))
    assert step > 10


@pytest.mark.slow
def test_forgotten_trials_do_not_return_to_mlflow(command):
    words = [*SMALL, "executor=serial"]
    sweep.run(*words, *GRID)
    uri = embedded_uri(Path("sweeps"))
    client = open_client(uri)
    experiment = mlflow_runs()[0].info.experiment_id
    assert command("forget", "default", "policy=nout", "--yes").status == 0
    manifest, results = read_experiment(Destination(uri, "default"))
    assert manifest.trials().keys() == {result.trial for result in results}
    assert [run.data.params["policy"] for run in client.search_runs([experiment])] == ["out"] * 2

    client.delete_experiment(experiment)
    assert command("sync", "default").status == 0
    assert [run.data.params["policy"] for run in client.search_runs([experiment])] == ["out"] * 2

    assert command("forget", "default", "--yes").status == 0
    assert [each.name for each in client.search_experiments()] == ["Default"]
    sweep.run(*words, "policy=nout")
    assert [run.data.params["policy"] for run in mlflow_runs()] == ["nout"]

    experiment = mlflow_runs()[0].info.experiment_id
    own = client.create_run(experiment).info.run_id
    assert command("forget", "default", "--yes").status == 0
    assert [run.info.run_id for run in client.search_runs([experiment])] == [own]
