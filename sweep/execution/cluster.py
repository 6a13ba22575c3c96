"""Starting a private Ray on this machine, or joining the user's cluster."""

import ipaddress
import json
import logging
import os
import secrets
import signal
import socket
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any
from unittest import mock

from engine.core.cache import is_writable
from sweep.execution.processors import usable_cpus
from sweep.support.errors import InputError

_ENVIRONMENT = {
    "RAY_USAGE_STATS_ENABLED": "0",
    # Under `uv run`, Ray would upload the working folder and rebuild the environment.
    "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",
    # Otherwise, Ray refuses a key that both a submitted job and its driver set.
    "RAY_OVERRIDE_JOB_RUNTIME_ENV": "1",
}
_QUIET: dict[str, Any] = {"logging_level": logging.ERROR, "log_to_driver": False}
# Ray's sockets live under its folder, and their paths have a short limit.
_LONGEST_TEMP_FOLDER = 40
_PROBE_SECONDS = 5.0
# Ray remembers the first token that it reads, so a process keeps to one.
_TOKEN = secrets.token_hex(32)


def job_runtime_environment() -> dict[str, Any] | None:
    """That of the job which this process runs, if `ray job submit` started it."""
    config = os.environ.get("RAY_JOB_CONFIG_JSON_ENV_VAR")
    return None if config is None else json.loads(config).get("runtime_env") or {}


@contextmanager
def connect(address: str | None, cpus: int | None, timeout: float) -> Iterator[None]:
    """Ray, for the length of the block. If the program has started Ray itself, that one."""
    with ExitStack() as stack:
        stack.enter_context(mock.patch.dict(os.environ, _ENVIRONMENT))
        import ray

        if not ray.is_initialized():
            if not address and job_runtime_environment() is not None:
                address = os.environ.get("RAY_ADDRESS", "auto")
            with _kept_sigterm():
                started = ExitStack()
                stack.callback(_kept_sigterm()(started.close))
                started.enter_context(_joined(address, timeout) if address else _embedded(cpus))
        yield


@contextmanager
def _kept_sigterm() -> Iterator[None]:
    """Ray replaces the handler as it starts and stops. Its own would abort the driver."""
    with ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():
            stack.callback(signal.signal, signal.SIGTERM, signal.getsignal(signal.SIGTERM))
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
    with scratch as folder, loopback_only(), mock.patch.dict(os.environ, _token_if_homeless()):
        try:
            ray.init(
                "local",
                num_cpus=cpus or usable_cpus(),
                num_gpus=0,
                include_dashboard=False,
                _node_ip_address="127.0.0.1",
                _temp_dir=folder,
                **_QUIET,
            )
            yield
        finally:
            ray.shutdown()


def _token_if_homeless() -> dict[str, str]:
    """Ray writes a token in the home folder, unless it is given one."""
    folder = Path("~/.ray").expanduser()
    is_given = os.environ.keys() & {"RAY_AUTH_TOKEN", "RAY_AUTH_TOKEN_PATH"}
    if is_given or os.access(folder / "auth_token", os.R_OK) or is_writable(folder):
        return {}
    return {"RAY_AUTH_TOKEN": _TOKEN}


@contextmanager
def _joined(address: str, timeout: float) -> Iterator[None]:
    import ray

    packages = [sys.modules[name].__path__[0] for name in ("engine", "sweep")]
    modules = [*(job_runtime_environment() or {}).get("py_modules", []), *packages]
    options = _QUIET | {"runtime_env": {"py_modules": modules, "excludes": ["__pycache__"]}}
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
