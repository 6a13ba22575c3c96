"""A real MLflow server, behind a gateway that fails, dawdles or asks for a token."""

import json
import threading
from contextlib import ExitStack, chdir, closing
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import count, cycle
from pathlib import Path

import pytest

import sweep
from sweep.store.campaign import Store
from sweep.tracking.client import open_client
from sweep.tracking.reader import read_experiment
from sweep.tracking.runs import to_run
from tests.sweep.helpers import QUICK, SMALL, free_port, mlflow_runs, mlflow_server, wait_for

pytestmark = pytest.mark.outside

# A status, or what else becomes of a request.
FAULTS = [503, "lost", 429, 502, "dropped", 504, "lost"]


class Relay(BaseHTTPRequestHandler):
    def relay(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        request = json.loads(body) if self.command == "POST" else {}
        fate = self.server.decide(self.path.partition("mlflow/")[2], request, self.headers)
        if isinstance(fate, int):
            # As gateways do: in JSON that is not MLflow's, and repeating what it was sent.
            self.answer(fate, json.dumps({"message": self.headers["Authorization"]}).encode())
        elif fate != "dropped":
            with closing(HTTPConnection("127.0.0.1", self.server.behind)) as connection:
                connection.request(self.command, self.path, body, dict(self.headers))
                response = connection.getresponse()
                answer = response.status, response.read()
            if fate != "lost":
                self.answer(*answer)

    def answer(self, status, body):
        self.send_response_only(status)
        self.end_headers()
        self.wfile.write(body)

    do_GET = do_POST = relay


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with ExitStack() as stack:
        with chdir(tmp_path_factory.mktemp("server")), pytest.MonkeyPatch.context() as patch:
            patch.setenv("MLFLOW_ENABLE_WORKSPACES", "true")
            patch.setenv("MLFLOW_WORKSPACE", "default")  # As a user of `sweep ui` may have it.
            stack.enter_context(mlflow_server(port := free_port()))
        yield f"http://127.0.0.1:{port}"


@pytest.fixture
def gateway(server, monkeypatch):
    """A test sets its `decide`, which gives the fate of each request."""
    with ThreadingHTTPServer(("127.0.0.1", 0), Relay) as gateway:
        gateway.behind, gateway.decide = int(server.rpartition(":")[2]), lambda *_: None
        gateway.uri = f"http://127.0.0.1:{gateway.server_port}"
        monkeypatch.setenv("MLFLOW_TRACKING_URI", gateway.uri)
        threading.Thread(target=gateway.serve_forever, daemon=True).start()
        yield gateway
        gateway.shutdown()


def stored(name):
    return {result.trial: result for result in Store("sweeps", name).snapshot().results()}


def test_a_faulty_gateway_costs_no_run_and_doubles_none(server, gateway, command):
    numbers, faults, seen, listings = count(1), cycle(FAULTS), set(), []

    def decide(path, request, _):
        if path == "runs/search" and not request.get("filter"):
            listings.append(request)
        if path not in seen and request:
            seen.add(path)
            return "lost"
        return None if next(numbers) % 10 else next(faults)

    gateway.decide = decide
    ended = command("run", *SMALL, "executor=serial", "replicates=50", "name=faulty")
    assert ended.status == 0 and "incomplete" not in ended.err
    runs = mlflow_runs("faulty", server)
    assert sorted(run.data.tags["trial"] for run in runs) == sorted(stored("faulty"))
    # Starting afresh after each fault would have listed the runs again and again.
    assert {run.info.status for run in runs} == {"FINISHED"} and len(listings) <= 3
    points = open_client(server).get_metric_history(runs[0].info.run_id, "fitness")
    assert len(points) == 1
    assert {each.trial: each for each in read_experiment((gateway.uri, "faulty"))[1]} == stored(
        "faulty"
    )
    assert command("forget", "faulty", "replicate=0,1,2,3,4,5,6,7", "--yes").status == 0
    assert len(mlflow_runs("faulty", server)) == 42
    assert command("forget", "faulty", "--yes").status == 0
    assert open_client(server).get_experiment_by_name("faulty") is None


def test_a_busy_server_is_asked_for_little(server, gateway, command):
    words, pages = [*SMALL, "executor=serial", "replicates=30", "name=busy"], []
    command("run", *words)

    def decide(path, request, _):
        if path == "runs/search":
            pages.append(request["max_results"])
            return 504 if request["max_results"] > 10 else None
        return None

    gateway.decide = decide
    assert "incomplete" not in command("run", *words).err and pages == [2, 2]

    # What two drivers leave whose locks do not meet.
    client, first = open_client(server), mlflow_runs("busy", server)[0]
    twin = to_run(stored("busy")[first.data.tags["trial"]])
    made = client.create_run(first.info.experiment_id, twin.started, twin.tags)
    client.set_terminated(made.info.run_id)
    assert "incomplete" not in command("run", *words).err and pages[3:6] == [100, 25, 6]
    assert len(mlflow_runs("busy", server)) == 30


def test_a_request_that_goes_through_late_leaves_no_double(server, gateway, command, monkeypatch):
    sweep.run(*QUICK, "name=late")
    creations, repeated = count(), threading.Event()

    def decide(path, request, _):
        if path == "runs/create" and not next(creations):
            repeated.wait(60)
        elif path == "runs/update":
            repeated.set()
            wait_for(lambda: len(mlflow_runs("late", server)) == 2)

    gateway.decide = decide
    monkeypatch.setenv("MLFLOW_HTTP_REQUEST_TIMEOUT", "3")
    assert command("sync", "late").status == 0 and next(creations) == 2
    assert [run.info.status for run in mlflow_runs("late", server)] == ["FINISHED"]


@pytest.mark.parametrize(("status", "only_writes"), [(401, False), (403, True)])
def test_a_refusal_comes_before_any_work(gateway, command, monkeypatch, status, only_writes):
    def decide(path, request, headers):
        is_allowed = headers["Authorization"] == "Bearer right" or (only_writes and not request)
        return None if is_allowed else status

    gateway.decide, name = decide, f"refused{status}"
    monkeypatch.setenv("MLFLOW_TRACKING_TOKEN", "hunter2")
    refusals = [command("run", *SMALL, f"name={name}")]
    assert not Path("sweeps").exists()
    sweep.run(*QUICK, f"name={name}")
    refusals += [command("sync", name), command("forget", name, "--yes")]
    for ended in refusals:
        assert ended.status == 2 and f"HTTP {status}" in ended.err
        assert "MLFLOW_TRACKING_TOKEN" in ended.err and "MLFLOW_TRACKING_PASSWORD" in ended.err
        assert "hunter2" not in ended.err and "is up" not in ended.err
    monkeypatch.setenv("MLFLOW_TRACKING_TOKEN", "right")
    assert command("forget", name, "--yes").status == 0


def test_a_server_that_is_down_lets_the_campaign_run(command):
    ended = command("run", *SMALL, f"tracking.uri=http://me:hunter2@127.0.0.1:{free_port()}")
    assert ended.status == 0 and "Connection refused" in ended.err and "hunter2" not in ended.err


def test_a_servers_workspace(server, gateway, command, monkeypatch):
    monkeypatch.setenv("MLFLOW_WORKSPACE", "team-a")
    refused = command("run", *SMALL, "name=ours")
    assert refused.status == 2 and "MLFLOW_WORKSPACE" in refused.err
    with monkeypatch.context() as patch:
        patch.delenv("MLFLOW_WORKSPACE")
        open_client(server).create_workspace("team-a")
    assert command("run", *SMALL, "name=ours").status == 0
    assert len(mlflow_runs("ours", server)) == 1
    monkeypatch.delenv("MLFLOW_WORKSPACE")
    assert open_client(server).get_experiment_by_name("ours") is None
