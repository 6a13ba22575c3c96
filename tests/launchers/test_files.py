import json
import re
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


def test_the_launcher_file_fits_rays_schema():
    schema = json.loads(files("ray").joinpath("autoscaler", "ray-schema.json").read_text())
    jsonschema.validate(load("ray-cluster.yaml"), schema)
    assert ray.__version__ in load("ray-cluster.yaml")["docker"]["image"]


def check_campaign(command, words):
    """It keeps its results in a bucket, and is otherwise a command that would run."""
    program, *others = shlex.split(words)
    (root,) = (word for word in others if word.startswith("root="))
    assert program == "sweep" and root.startswith("root=s3://")
    others.remove(root)
    assert command(*others, "--quick", "--dry-run").status == 0


@pytest.mark.outside
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_the_aws_commands_wait_for_the_campaign_and_leave_nothing_billed(command):
    from ray.scripts.scripts import cli  # It is slow to import.

    manual = (ROOT / "docs/clusters.md").read_text()
    (chain,) = re.findall(r"^ray up .*?(?=\n```)", manual, re.MULTILINE | re.DOTALL)
    up, run, down = map(shlex.split, chain.replace("\\\n", "").split("&&"))
    # Ray's own parser reads each command, and runs none.
    read = {
        name: cli.commands[name].make_context(name, words).params
        for _, name, *words in (up, run, down)
    }
    assert read["up"]["yes"] and read["down"]["yes"]
    assert not any(read["exec"][flag] for flag in ("tmux", "screen", "stop"))
    check_campaign(command, read["exec"]["cmd"])
    cluster = load("ray-cluster.yaml")
    assert cluster["provider"]["cache_stopped_nodes"] is False
    region = cluster["provider"]["region"]
    assert f"--env AWS_REGION={region}" in cluster["docker"]["head_run_options"]
    for node in cluster["available_node_types"].values():
        assert node["node_config"]["BlockDeviceMappings"][0]["Ebs"]["VolumeSize"] >= 50


def test_the_ray_job_starts_small_and_ends(command):
    job = load("rayjob.yaml")["spec"]
    cluster = job["rayClusterSpec"]
    assert cluster["rayVersion"] == ray.__version__
    assert cluster["enableInTreeAutoscaling"] and job["activeDeadlineSeconds"]
    assert [group["replicas"] for group in cluster["workerGroupSpecs"]] == [0]
    check_campaign(command, job["entrypoint"])


@pytest.mark.skipif(not shutil.which("shellcheck"), reason="needs shellcheck")
def test_shell_scripts():
    scripts = [*ROOT.glob("scripts/**/*.sh"), *ROOT.glob("tests/**/*.sh")]
    subprocess.run(["shellcheck", ROOT / ".ci" / "run", *scripts], check=True)
