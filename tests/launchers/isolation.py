"""Runs a script where it reaches no other machine, and none of its processes outlives it."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

_NAMESPACES = ["unshare", "--net", "--mount", "--uts", "--pid", "--mount-proc", "--kill-child"]


def needs(*programs):
    is_ready = os.geteuid() == 0 and all(map(shutil.which, ["unshare", "ip", *programs]))
    is_ready = is_ready and not subprocess.run([*_NAMESPACES, "true"]).returncode
    return pytest.mark.skipif(not is_ready, reason=f"needs root, namespaces and {programs}")


def run_isolated(script, *words):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    command = [*_NAMESPACES, "bash", Path(__file__).with_name(script), *words]
    ended = subprocess.run(command, env=os.environ | {"PATH": path}, timeout=400)
    logs = "\n".join(f"{log}:\n{log.read_text()[-3000:]}" for log in Path().glob("*.log"))
    assert ended.returncode == 0, logs
