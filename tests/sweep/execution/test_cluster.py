"""A real Ray cluster of several nodes, on loopback, with the driver as a process of its own."""

import socket
import subprocess
import sys
from pathlib import Path

import pytest
from ray.cluster_utils import Cluster

import sweep
from sweep.execution.cluster import loopback_only
from tests.sweep.helpers import (
    faulty,
    free_port,
    mlflow_runs,
    outcomes,
    start,
    undisturbed,
    wait_for,
)

pytestmark = pytest.mark.outside

NODE = {"num_gpus": 0, "node_ip_address": "127.0.0.1", "object_store_memory": 10**8}


@pytest.fixture(scope="module")
def cluster():
    """Its head has no CPUs."""
    with loopback_only():
        cluster = Cluster(True, head_node_args=NODE | {"num_cpus": 0, "include_dashboard": False})
        yield cluster
        cluster.shutdown()


def refusal(*words):
    driver = start("run", "tracking=none", *words)
    _, errors = driver.communicate(timeout=60)
    assert driver.returncode == 2 and "Traceback" not in errors, errors
    return errors


def test_a_cluster_without_cpus(cluster):
    address = f"executor.address={cluster.address}"
    assert "has no CPUs" in refusal(address)
    assert "no worker started" in refusal(address, "executor.workers=2", "executor.timeout=8")


def test_another_version_of_ray(cluster):
    program = "import sys, ray, sweep.cli; ray.__version__ = '2.0.0'; sys.exit(sweep.cli.main())"
    words = ["run", "tracking=none", f"executor.address={cluster.address}"]
    ended = subprocess.run([sys.executable, "-c", program, *words], capture_output=True, text=True)
    assert ended.returncode == 2 and "2.0.0" in ended.stderr


def test_an_address_where_no_cluster_is(command):
    dead = command("run", "tracking=none", f"executor.address=127.0.0.1:{free_port()}")
    assert dead.status == 2 and "no cluster answers" in dead.err
    with socket.create_server(("127.0.0.1", 0)) as mute:
        address = f"executor.address=127.0.0.1:{mute.getsockname()[1]}"
        assert "cannot join" in refusal(address, "executor.timeout=2")


def test_a_node_is_lost_and_another_joins(cluster):
    def working(node):
        return Path(f"node-{node.all_processes['raylet'][0].process.pid}").exists()

    words = [*faulty("slow"), "algorithm=monte_carlo", "algorithm.patience=1"]
    words += ["problem.pause=0.7", "replicates=50"]
    lost, kept = (cluster.add_node(num_cpus=1, **NODE) for _ in range(2))
    driver = start("run", *words, f"executor.address={cluster.address}")
    try:
        wait_for(lambda: working(lost) and working(kept))
        cluster.remove_node(lost, allow_graceful=False)
        joined = cluster.add_node(num_cpus=1, **NODE)
        wait_for(lambda: working(joined))
        expected = undisturbed(*words)
        _, errors = driver.communicate(timeout=120)
    finally:
        driver.kill()
    assert driver.returncode == 0, errors
    assert outcomes(sweep.load("default")) == expected
    assert [run.info.status for run in mlflow_runs()] == ["FINISHED"] * 50
