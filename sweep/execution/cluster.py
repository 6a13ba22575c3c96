"""Starting a private Ray on this machine, or joining the user's cluster."""

import ipaddress
import logging
import os
import signal
import socket
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any
from unittest import mock

from sweep.core.errors import InputError

_ENVIRONMENT = {
    "RAY_USAGE_STATS_ENABLED": "0",
    # Under `uv run`, Ray would upload the working folder and rebuild the environment.
    "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",
}
_QUIET: dict[str, Any] = {"logging_level": logging.ERROR, "log_to_driver": False}
# Ray's sockets live under its folder, and their paths have a short limit.
_LONGEST_TEMP_FOLDER = 40
_PROBE_SECONDS = 5.0


@contextmanager
def connect(address: str | None, cpus: int | None, timeout: float) -> Iterator[None]:
    """Ray, for the length of the block. If the program has started Ray itself, that one."""
    with ExitStack() as stack:
        stack.enter_context(mock.patch.dict(os.environ, _ENVIRONMENT))
        import ray

        if not ray.is_initialized():
            if threading.current_thread() is threading.main_thread():
                stack.callback(signal.signal, signal.SIGTERM, signal.getsignal(signal.SIGTERM))
            stack.enter_context(_joined(address, timeout) if address else _embedded(cpus))
        yield


@contextmanager
def loopback_only() -> Iterator[None]:
    """Keeps a Ray that starts in the block from opening any connection off the machine."""
    from ray._private import node, ray_constants

    with (
        # In cluster mode, Ray finds its own address by connecting to a public resolver.
        mock.patch.dict(os.environ, _ENVIRONMENT, RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER="0"),
        mock.patch.object(ray_constants, "ENABLE_RAY_CLUSTER", False),
        # The API server probes cloud metadata addresses, even with statistics switched off.
        mock.patch.object(node.Node, "start_api_server"),
    ):
        yield


@contextmanager
def _embedded(cpus: int | None) -> Iterator[None]:
    import ray

    short = len(tempfile.gettempdir()) + len("/ray-12345678") <= _LONGEST_TEMP_FOLDER
    scratch = tempfile.TemporaryDirectory("", "ray-", None if short else "/tmp", True)
    with scratch as folder, loopback_only():
        try:
            ray.init(
                "local",
                num_cpus=cpus,
                num_gpus=0,
                include_dashboard=False,
                _node_ip_address="127.0.0.1",
                _temp_dir=folder,
                **_QUIET,
            )
            yield
        finally:
            ray.shutdown()


@contextmanager
def _joined(address: str, timeout: float) -> Iterator[None]:
    import ray

    packages = [sys.modules[name].__path__[0] for name in ("engine", "sweep")]
    options = _QUIET | {"runtime_env": {"py_modules": packages, "excludes": ["__pycache__"]}}
    with ExitStack() as stack:
        if address != "auto" and ipaddress.ip_address(_probe(address)).is_loopback:
            stack.enter_context(loopback_only())
        _initialise(address, options, timeout)
        stack.callback(ray.shutdown)
        yield


def _probe(address: str) -> str:
    """Our own address on the way to the cluster. Ray would retry a dead one for minutes."""
    host, _, port = address.rpartition(":")
    if "://" in address or not host or not port.isdecimal():
        raise InputError(
            f"executor.address={address}: give the head's host:port, or auto, and run sweep on "
            "one of the cluster's nodes. From elsewhere, use ray job submit."
        )
    try:
        with socket.create_connection((host.strip("[]"), int(port)), _PROBE_SECONDS) as connection:
            return str(connection.getsockname()[0])
    except (OSError, OverflowError, UnicodeError) as error:
        raise InputError(
            f"executor.address={address}: no cluster answers ({error}). Check that its head is "
            "up, or leave the address out to run on this machine."
        ) from None


def _initialise(address: str, options: dict[str, Any], timeout: float) -> None:
    """In a thread, because `ray.init` has no time limit of its own."""
    import ray

    failures: list[BaseException] = []

    def attempt() -> None:
        try:
            ray.init(address, **options)
        except Exception as error:
            failures.append(error)
            ray.shutdown()

    thread = threading.Thread(target=attempt, daemon=True)
    thread.start()
    thread.join(timeout)
    if thread.is_alive() or failures:
        cause = " ".join(str(failures[0]).split()) if failures else f"no answer in {timeout:g} s."
        raise InputError(
            f"executor.address={address}: cannot join the cluster: {cause[:500]}\n"
            "Run sweep on one of its nodes, with its token and the same versions of Python and Ray."
        )
