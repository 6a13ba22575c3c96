import json
import shlex
import shutil
import subprocess
from importlib.resources import files

import jsonschema
import pytest
import ray
import yaml

from tests.paths import ROOT

LAUNCHERS = ROOT / "scripts" / "cluster"


def load(name):
    return yaml.safe_load((LAUNCHERS / name).read_text())


def closed(schema):
    """Kubernetes drops a mistyped field, which its schema alone would allow."""
    if not isinstance(schema, dict):
        return schema
    inner = {key: closed(value) for key, value in schema.items()}
    return (
        inner | {"additionalProperties": False}
        if schema.get("type") == "object" and "properties" in schema
        else inner
    )


def test_the_launcher_file_fits_rays_schema():
    schema = json.loads(files("ray").joinpath("autoscaler", "ray-schema.json").read_text())
    jsonschema.validate(load("ray-cluster.yaml"), schema)
    assert ray.__version__ in load("ray-cluster.yaml")["docker"]["image"]


def test_the_ray_job_fits_kuberays_schema(outside_data):
    text = (outside_data / "ray.io_rayjobs.yaml").read_text()
    versions = yaml.load(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))["spec"]["versions"]
    (version,) = (each for each in versions if each["name"] == "v1")
    jsonschema.validate(load("rayjob.yaml"), closed(version["schema"]["openAPIV3Schema"]))


def test_the_ray_jobs_command_and_version(command):
    job = load("rayjob.yaml")["spec"]
    assert job["rayClusterSpec"]["rayVersion"] == ray.__version__
    assert command(*shlex.split(job["entrypoint"])[1:], "--dry-run").status == 0


@pytest.mark.skipif(not shutil.which("shellcheck"), reason="needs shellcheck")
def test_shell_scripts():
    scripts = [*ROOT.glob("scripts/**/*.sh"), *ROOT.glob("tests/**/*.sh")]
    subprocess.run(["shellcheck", ROOT / ".ci" / "run", *scripts], check=True)
