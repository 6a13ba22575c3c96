"""Bulk writes and MLflow's client record the same trials, and the client finds no difference."""

import math
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest
from mlflow.entities import ViewType

import sweep
from sweep.store.campaign import Store
from sweep.tracking.bulk_backend import BulkBackend
from sweep.tracking.client import open_client
from sweep.tracking.client_backend import ClientBackend
from sweep.tracking.experiment import Experiment
from sweep.tracking.opening import open_backend
from sweep.tracking.runs import to_result
from tests.sweep.helpers import QUICK, SMALL, mlflow_runs, start

pytestmark = pytest.mark.slow

SEARCHES = [
    {"order_by": ["metrics.fitness DESC", "start_time"]},
    {"order_by": ["metrics.odd", "start_time"]},
    {"order_by": ["params.policy", "attributes.run_name DESC", "start_time"]},
    {"filter_string": "params.policy = 'nout' and metrics.best_fitness > 0"},
    {"filter_string": "attributes.status = 'FAILED'"},
    {"filter_string": "tags.error LIKE '%purpose%'"},
    {"filter_string": "attributes.run_name LIKE '%#1'"},
    {"run_view_type": ViewType.DELETED_ONLY},
    {"max_results": 3},
]
KILLED_IN_A_WRITE = """
import os, sys
from sweep.tracking import bulk_backend, database, writer
inserts, insert = iter(range(int(sys.argv[1]))), database.Transaction.insert
def dying(*arguments):
    insert(*arguments) if next(inserts, None) is not None else os.kill(os.getpid(), 9)
database.Transaction.insert, bulk_backend.BulkBackend.batch_size = dying, 2
target = ["sweeps", "default", sys.argv[2], "default"]
writer.CampaignMirror(*target).catch_up(writer.Writer([]), last=True)
"""


def awkward_results():
    sweep.run(*QUICK, "policy=out,nout", "replicates=4", "algorithm.generations=300")
    stored = Store("sweeps", "default").snapshot().results()
    results = [replace(each, started=1000 * n) for n, each in enumerate(stored, 1)]
    for result, odd in zip(results, [math.nan, math.inf, -math.inf, 5e-324], strict=False):
        result.metrics |= {"odd": odd, "cost (€/week) " + "k" * 300: 1.0}
    results[4].label = 'it\'s "100%" ł \0 ' + "x" * 300
    results[4].settings = results[4].settings | {"problem.text": "%s :id ? \\ " + "y" * 9000}
    results[5].solution = [0.1] * 5000
    return results


def failed(result):
    error = "on purpose \0" + "z" * 12_000
    return replace(result, status="failed", error=error, metrics={"seconds": 0.0}, curve=[])


def seen_by(client, name):
    """All that the client shows of an experiment, but for ids."""
    experiment = client.get_experiment_by_name(name)
    ids, seen = [experiment.experiment_id], {"tags": experiment.tags}
    for run in client.search_runs(ids, run_view_type=ViewType.ALL):
        info = dict(run.info)
        run_id, _ = info.pop("run_id"), info.pop("experiment_id")
        assert info.pop("artifact_uri") == f"{experiment.artifact_location}/{run_id}/artifacts"
        history = {
            key: sorted((p.step, p.timestamp, repr(p.value)) for p in points)
            for key in run.data.metrics
            if (points := client.get_metric_history(run_id, key))
        }
        latest = {key: repr(value) for key, value in run.data.metrics.items()}
        seen[run.data.tags["trial"], info["start_time"]] = (
            info,
            run.data.params,
            run.data.tags,
            latest,
            history,
        )
    for search in SEARCHES:
        seen[str(search)] = [run.data.tags["trial"] for run in client.search_runs(ids, **search)]
    return seen


def test_both_ways_give_the_same_runs(uri, monkeypatch):
    monkeypatch.setenv("MLFLOW_TRACKING_USERNAME", "ada")
    results, client = awkward_results(), open_client(uri)
    backends = {"bulk": open_backend(uri), "client": ClientBackend(uri)}
    assert isinstance(backends["bulk"], BulkBackend)

    def after(change):
        for name, backend in backends.items():
            change(name, backend)
        seen = seen_by(client, "bulk")
        assert seen == seen_by(client, "client")
        return seen

    def record(some):
        return after(lambda name, backend: list(Experiment(backend, name).record(some)))

    first = record([*results[:-1], failed(results[-1])])
    assert first[str(SEARCHES[5])] == [results[-1].trial]
    again = replace(failed(results[-1]), started=results[-1].started + 1, error="again")
    assert record([again])[str(SEARCHES[5])] == []
    assert {mlflow_runs(name, uri)[-1].info.start_time for name in backends} == {again.started}
    results[-1].started += 2
    assert record(results[-1:])[str(SEARCHES[4])] == []
    for name in backends:
        last = mlflow_runs(name, uri)[-1]
        assert (last.info.start_time, last.info.user_id) == (results[-1].started, "ada")
        assert last.data.tags["mlflow.user"] == "ada"
    deleted = after(lambda name, backend: backend.delete([mlflow_runs(name, uri)[0].info.run_id]))
    assert deleted[str(SEARCHES[7])] == [*[results[-1].trial] * 2, results[0].trial]
    after(lambda name, _: client.delete_run(mlflow_runs(name, uri)[0].info.run_id))
    assert record(results[:2])[str(SEARCHES[7])] == [results[-1].trial] * 2
    for name in backends:
        client.delete_experiment(client.get_experiment_by_name(name).experiment_id)
    assert len(record([])[str(SEARCHES[0])]) == len(results)
    for backend in backends.values():
        assert repr([to_result(run) for run in backend.read()]) == repr(results)
        assert [backend.has_exactly(count) for count in (0, 7, 8, 9)] == [False, False, True, False]
        assert backend.has_exactly(0, "FAILED")
    gone = {result.trial for result in results[2:]}
    for name, backend in backends.items():
        backend.forget(name, gone.__contains__, {}, whole=False)
        assert repr([to_result(run) for run in backend.read()]) == repr(results[:2])
        backend.forget(name, bool, {}, whole=True)
    assert [each.name for each in client.search_experiments()] == ["Default"]


@pytest.mark.outside
def test_a_killed_writer_leaves_whole_runs_and_no_doubles(uri, command):
    trials = sweep.run(*QUICK, "replicates=6")["trial"].to_pylist()
    for inserts in (5, 12):
        ended = subprocess.run([sys.executable, "-c", KILLED_IN_A_WRITE, str(inserts), uri])
        assert ended.returncode == -9
    assert [run.data.metrics["steps"] for run in mlflow_runs(uri=uri)] == [20] * 2
    assert command("sync", "default", f"tracking.uri={uri}").status == 0
    assert sorted(run.data.tags["trial"] for run in mlflow_runs(uri=uri)) == sorted(trials)


def test_writers_at_once_record_each_trial_once(uri):
    (model,) = awkward_results()[-1:]
    results = [replace(model, trial=f"{number:016x}") for number in range(60)]
    backends = [open_backend(uri) for _ in range(3)]
    experiments = list(map(Experiment, backends, ["shared", "shared", "other"]))
    for backend in backends:
        backend.batch_size = 7
    with ThreadPoolExecutor() as threads:
        orders = [results, results[::-1], results]
        list(threads.map(lambda one, order: list(one.record(order)), experiments, orders))
    assert [len(mlflow_runs(name, uri)) for name in ("shared", "other")] == [60, 60]


def test_two_campaigns_fill_one_empty_database_and_keep_its_password(postgresql, tmp_path):
    uri = postgresql(template="template0") + "?password=hunter2"
    words = ["run", *SMALL, "replicates=3", f"tracking.uri='{uri}'"]
    drivers = [start(*words, f"name={name}") for name in "ab"]
    printed = str([driver.communicate(timeout=120) for driver in drivers])
    assert [len(mlflow_runs(name, uri)) for name in "ab"] == [3, 3], printed
    stored = b"".join(path.read_bytes() for path in tmp_path.rglob("*") if path.is_file())
    assert "hunter2" not in printed and b"hunter2" not in stored
