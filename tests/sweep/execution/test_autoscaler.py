"""Ray's real autoscaler, whose nodes are processes. It all runs where only loopback exists."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

import sweep
from sweep.execution.cluster import loopback_only
from tests.launchers.isolation import needs
from tests.paths import ROOT
from tests.sweep.execution.test_resources import here, needy
from tests.sweep.helpers import start, wait_for

ISOLATED = ["unshare", "--net", "--mount", "--pid", "--mount-proc", "--kill-child"]
ADDRESS = "127.0.0.1:6379"
STORE = 10**8
GPU_NODE = {"CPU": 1, "GPU": 1, "object_store_memory": STORE}
CLUSTER = {
    "cluster_name": "elastic",
    "max_workers": 6,
    "idle_timeout_minutes": 0.1,
    "upscaling_speed": 10,
    "provider": {
        "type": "fake_multinode",
        "use_node_id_as_ip": True,
        "disable_node_updaters": True,
        "disable_launch_config_check": True,
        "gcs_address": ADDRESS,
    },
    "head_node_type": "ray.head.default",
    "available_node_types": {
        "ray.head.default": {"resources": {"CPU": 0}, "node_config": {}, "max_workers": 0},
        "gpu": {"resources": GPU_NODE, "node_config": {}, "min_workers": 0, "max_workers": 6},
    },
    "auth": {},
    "docker": {},
    "file_mounts": {},
    "cluster_synced_files": [],
    "initialization_commands": [],
    "setup_commands": [],
    "head_setup_commands": [],
    "worker_setup_commands": [],
    "head_start_ray_commands": [],
    "worker_start_ray_commands": [],
}


@needs()
@pytest.mark.outside
def test_a_cluster_grows_to_its_backlog_and_shrinks_around_a_long_trial():
    script = 'ip link set lo up && mount -t tmpfs none /dev/shm && "$@"'
    program = f"import {__name__} as test; test.scenario()"
    own = {"PYTHONPATH": str(ROOT), "RAY_AUTH_MODE": "token", "RAY_AUTH_TOKEN": "for-this-test"}
    command = [*ISOLATED, "sh", "-c", script, "sh", sys.executable, "-c", program]
    subprocess.run(command, env=os.environ | own, check=True, timeout=300)
    table = sweep.load("default").sort_by("n")
    assert table["n"].to_pylist() == [0, 1] and table["gpu"].to_pylist() == ["0", "0"]
    assert len(list(Path().glob("on-*"))) == 2


def start_head():
    Path("cluster.yaml").write_text(yaml.safe_dump(CLUSTER))
    words = ["start", "--head", "--block", "--num-cpus=0", "--include-dashboard=false"]
    words += ["--node-ip-address=127.0.0.1", f"--object-store-memory={STORE}"]
    words += ["--autoscaling-config=cluster.yaml", "--temp-dir=/dev/shm/ray"]
    program = (
        "from sweep.execution.cluster import loopback_only\n"
        "with loopback_only():\n from ray.scripts.scripts import main; main()"
    )
    fake = {"RAY_FAKE_CLUSTER": "1", "RAY_enable_autoscaler_v2": "0"}
    fake |= {"AUTOSCALER_UPDATE_INTERVAL_S": "2"}
    with Path("head.log").open("w") as log:
        command = [sys.executable, "-u", "-c", program, *words]
        subprocess.Popen(command, env=os.environ | fake, stdout=log, stderr=log)
    wait_for(lambda: "Ray runtime started" in Path("head.log").read_text(), 60)


def scenario():
    """The head has no CPUs, and the group with GPUs no node. Five workers are allowed."""
    start_head()
    with loopback_only():
        import ray

        ray.init(ADDRESS, log_to_driver=False)
        words = needy("lasting", here(), "function.n=0,1", f"executor.address={ADDRESS}")
        driver = start("run", *words, "executor.gpus=1", "executor.workers=5")

        def has_nodes(count):
            assert driver.poll() is None, driver.communicate()
            return sum(node["Alive"] for node in ray.nodes()) == count

        wait_for(lambda: has_nodes(3) and len(list(Path().glob("on-*"))) == 2)
        Path("grown").touch()
        wait_for(lambda: has_nodes(2))
        Path("shrunk").touch()
        _, errors = driver.communicate(timeout=60)
        assert driver.returncode == 0 and len(ray.nodes()) == 3, errors
        refused = start("run", *words, "executor.gpus=2", "executor.timeout=900", "name=large")
        _, errors = refused.communicate(timeout=90)
        assert refused.returncode == 2 and "give the autoscaler" in errors, errors
