"""Starting a private Ray on this machine, or joining the user's cluster."""

import logging
import os
import shutil
import signal
import socket
import tempfile
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any
from unittest import mock

import engine
import sweep
from sweep.errors import InputError

_QUIET = {
    "RAY_USAGE_STATS_ENABLED": "0",
    # Under `uv run`, Ray would upload the working folder and rebuild the environment.
    "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",
    "RAY_ACCEL_ENV_VAR_OVERRIDE_ON_ZERO": "0",
}
# Ray's sockets live under its folder, and their paths have a short limit.
_LONGEST_TEMP_FOLDER = 40


@contextmanager
def connect(address: str | None, cpus: int | None, timeout: float) -> Iterator[None]:
    """Ray, for the length of the block. If the program has started Ray itself, that one."""
    with ExitStack() as stack:
        stack.enter_context(mock.patch.dict(os.environ, _QUIET))
        import ray

        if not ray.is_initialized():
            if threading.current_thread() is threading.main_thread():
                stack.callback(signal.signal, signal.SIGTERM, signal.getsignal(signal.SIGTERM))
            options = _remote(address) if address else stack.enter_context(_embedded(cpus))
            stack.callback(ray.shutdown)
            ray.init(**options, logging_level=logging.ERROR, log_to_driver=False)
        yield


@contextmanager
def _embedded(cpus: int | None) -> Iterator[dict[str, Any]]:
    """Options for a Ray that listens on loopback, and opens no connection off the machine."""
    from ray._private import node, ray_constants

    short = len(tempfile.gettempdir()) + len("/ray-12345678") <= _LONGEST_TEMP_FOLDER
    folder = tempfile.mkdtemp(prefix="ray-", dir=None if short else "/tmp")
    try:
        with (
            # In cluster mode, Ray finds its own address by connecting to a public resolver.
            mock.patch.dict(os.environ, RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER="0"),
            mock.patch.object(ray_constants, "ENABLE_RAY_CLUSTER", False),
            # The API server probes cloud metadata addresses, even with statistics switched off.
            mock.patch.object(node.Node, "start_api_server"),
        ):
            yield {
                "address": "local",
                "num_cpus": cpus,
                "num_gpus": 0,
                "include_dashboard": False,
                "_node_ip_address": "127.0.0.1",
                "_temp_dir": folder,
            }
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _remote(address: str) -> dict[str, Any]:
    host, _, port = address.rpartition(":")
    try:
        if address != "auto":
            socket.create_connection((host.strip("[]"), int(port)), 5).close()
    except (OSError, ValueError) as error:
        raise InputError(f"executor.address={address}: no cluster answers ({error}).") from None
    packages = [str(Path(module.__file__ or "").parent) for module in (engine, sweep)]
    return {"address": address, "runtime_env": {"py_modules": packages}}
