import re

import pytest
import ray

from sweep.execution.joining import cluster_address
from tests.paths import ROOT
from tests.sweep.helpers import SMALL, free_port


@pytest.mark.parametrize(
    ("given", "inherited", "meant"),
    [
        (None, "", None),
        (None, "head:6379", "head:6379"),
        (None, "auto", "auto"),
        (None, "local", None),
        (None, "http://head:8265", None),
        (None, "ray://head:10001", None),
        ("auto", "head:6379", "head:6379"),
        ("auto", "http://head:8265", "auto"),
        ("other:6379", "head:6379", "other:6379"),
        ("local", "head:6379", None),
    ],
)
def test_which_cluster_is_meant(monkeypatch, given, inherited, meant):
    monkeypatch.setenv("RAY_ADDRESS", inherited)
    address = cluster_address(given)
    assert (address and address.value) == meant


def test_a_campaign_never_stays_here_unnoticed(command, monkeypatch):
    words, head = ["run", *SMALL, "tracking=none"], f"127.0.0.1:{free_port()}"
    for address, cause in (head, "no cluster answers"), (f"ray://{head}", "give the head's"):
        monkeypatch.setenv("RAY_ADDRESS", address)
        ended = command(*words, *["executor.address=auto"] * ("://" in address))
        assert ended.status == 2 and f"RAY_ADDRESS={address}: {cause}" in ended.err
    assert command(*words, "executor.address=local").status == 0
    ended = command(*words, "seed=2")
    assert ended.status == 0 and ended.err.count("is for Ray Client") == 1
    monkeypatch.setenv("RAY_ADDRESS", f"http://{head}")
    ended = command(*words, "seed=1")
    assert ended.status == 0 and ended.err.count("is a dashboard") == 1


def test_no_private_ray_starts_without_the_internals_that_confine_it(command, monkeypatch):
    monkeypatch.delattr("ray._private.node.Node.start_api_server")
    monkeypatch.setattr(ray, "init", lambda *_, **__: pytest.fail("Ray was started"))
    ended = command("run", *SMALL, "tracking=none", "executor=ray")
    assert ended.status == 2 and "cannot be kept off the network" in ended.err


def test_only_the_private_ray_uses_internals():
    internal = re.compile(r"\bray(\.\w+)*(\._| import _)[a-z]")
    users = [path.name for path in ROOT.glob("sweep/**/*.py") if internal.search(path.read_text())]
    assert users == ["cluster.py"]
