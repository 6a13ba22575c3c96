from pathlib import Path

import pytest
import yaml

from tests.launchers.isolation import needs, run_isolated
from tests.paths import ROOT
from tests.sweep.helpers import write

pytestmark = [pytest.mark.outside, needs("etcd", "kube-apiserver", "kubectl", "openssl")]


def pods_of(job):
    """The server checks a pod more closely than it checks a template within a RayJob."""
    cluster = job["spec"]["rayClusterSpec"]
    groups = [cluster["headGroupSpec"], *cluster["workerGroupSpecs"]]
    templates = [job["spec"]["submitterPodTemplate"], *(group["template"] for group in groups)]
    for number, template in enumerate(templates):
        yield {"apiVersion": "v1", "kind": "Pod", "metadata": {"name": f"p{number}"}} | template


def test_an_api_server_takes_the_ray_job_and_refuses_a_misspelt_one(outside_data):
    text = (ROOT / "scripts/cluster/rayjob.yaml").read_text()
    files = [
        write("job.yaml", text),
        write("pods.yaml", yaml.safe_dump_all(pods_of(yaml.safe_load(text)))),
        write("misspelt.yaml", text.replace("enableInTreeAutoscaling", "enableInTreeAutoScaling")),
    ]
    run_isolated("kubernetes.sh", outside_data / "ray.io_rayjobs.yaml", *files)

    answers = {path.name: path.read_text() for path in Path().glob("*.yaml.*")}
    assert "rayjob.ray.io/stocksweep created" in answers.get("job.yaml.accepted", ""), answers
    assert answers.get("pods.yaml.accepted", "").count("created") == 3, answers
    assert 'unknown field "spec.rayClusterSpec.enableInTree' in answers["misspelt.yaml.refused"]
