"""What a Ray cluster has room for, now or once its autoscaler has started more nodes."""

import math
import os
import re
import subprocess
import sys
import time
from contextlib import suppress

import ray

from sweep.core.options import RayExecution
from sweep.execution.resources import Resources, unmet

_RECOUNT_SECONDS = 1.0
# An autoscaler looks at the cluster every five seconds, and reports nothing before its first look.
_ROUND_SECONDS = 5.0
_ROUNDS_TO_ANSWER = 4
# Without an autoscaler, a node has no type, and is listed by its id.
_TYPED_NODE = re.compile(r"^(?:Active|Idle):\n \d+ (?!node_[0-9a-f]{56})", re.MULTILINE)


class ClusterRoom:
    """Refuses a request that no node can meet, and none will."""

    def __init__(self, options: RayExecution, is_private: bool) -> None:
        self._options, self._is_private = options, is_private
        self._trial = Resources.asked_by(options)
        self._nodes: dict[str, Resources] = {}
        self._places, self._counted = 0, -math.inf
        self._is_scaled = False
        # With a number of workers, plain ones may also wait for nodes that are started by hand.
        is_awaited = options.workers and self._trial == Resources(1)
        if not (self.places() or is_awaited):
            self._is_scaled = not is_private and bool(_TYPED_NODE.search(_first_status()))
            if not (self._is_scaled or self.places()):
                raise self._refusal("add a node that has enough")
        self._asked, self._idle_rounds = time.monotonic(), 0

    def nodes(self, is_urgent: bool = False) -> dict[str, Resources]:
        """Those that are alive, by id."""
        if is_urgent or time.monotonic() - self._counted > _RECOUNT_SECONDS:
            self._nodes = {
                node["NodeID"]: Resources(
                    *(node["Resources"].get(name, 0) for name in ("CPU", "GPU", "memory"))
                )
                for node in ray.nodes()  # type: ignore[no-untyped-call]
                if node["Alive"]
            }
            self._places = sum(node.places(self._trial) for node in self._nodes.values())
            self._counted = time.monotonic()
        return self._nodes

    def places(self) -> int:
        self.nodes()
        return self._places

    def check_growth(self) -> None:
        """While a worker is asked for. An autoscaler that starts nothing has no type that fits."""
        if self._is_scaled and self.places():
            self._is_scaled = False
        if not self._is_scaled or time.monotonic() < self._asked + _ROUND_SECONDS:
            return
        status, self._asked = _status(), time.monotonic()
        is_idle = "(no pending nodes)" in status and "(no failures)" in status
        self._idle_rounds = self._idle_rounds + 1 if is_idle else 0
        if self._idle_rounds >= _ROUNDS_TO_ANSWER and not self.places():
            raise self._refusal("give the autoscaler, which starts none, a node type with enough")

    def _refusal(self, remedy: str) -> Exception:
        nodes = list(self.nodes().values())
        has_cpus = any(node.cpus for node in nodes)
        place = "The largest node" if has_cpus else "The cluster has no CPUs, and its largest node"
        return unmet(self._options, nodes, place, remedy)


def _first_status() -> str:
    deadline = time.monotonic() + 1.5 * _ROUND_SECONDS
    while "No cluster status" in (status := _status()) and time.monotonic() < deadline:
        time.sleep(1)
    return status


def _status() -> str:
    """What `ray status` prints. No public function tells of an autoscaler."""
    address = ray.get_runtime_context().gcs_address
    with suppress(subprocess.TimeoutExpired):
        return subprocess.run(
            [sys.executable, "-P", "-m", "ray.scripts.scripts", "status", f"--address={address}"],
            # Otherwise, Ray finds its own address by connecting to a public resolver.
            env=os.environ | {"RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0"},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=30,
        ).stdout
    return ""
