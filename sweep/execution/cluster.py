"""Connecting to Ray, and the private Ray on this machine, which alone relies on its internals."""

import os
import secrets
import signal
import tempfile
import threading
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from unittest import mock

from sweep.execution.joining import QUIET, cluster_address, joined
from sweep.execution.processors import usable_cpus
from sweep.support.errors import InputError

_ENVIRONMENT = {
    "RAY_USAGE_STATS_ENABLED": "0",
    # Under `uv run`, Ray would upload the working folder and rebuild the environment.
    "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",
    # Otherwise, Ray refuses a key that both a submitted job and its driver set.
    "RAY_OVERRIDE_JOB_RUNTIME_ENV": "1",
}
# Ray's sockets live under its folder, and their paths have a short limit.
_LONGEST_TEMP_FOLDER = 40
# Ray remembers the first token that it reads, so a process keeps to one.
_TOKEN = secrets.token_hex(32)


@contextmanager
def connect(address: str | None, cpus: int | None, timeout: float) -> Iterator[None]:
    """Ray, for the length of the block. If the program has started Ray itself, that one."""
    with ExitStack() as stack:
        stack.enter_context(mock.patch.dict(os.environ, _ENVIRONMENT))
        import ray

        # Earlier releases announce a change of their own at every start.
        warnings.filterwarnings("ignore", "Tip: In future versions of Ray", FutureWarning)
        if not ray.is_initialized():
            cluster = cluster_address(address)
            # It has been weighed, and Ray would let it overrule `auto`.
            os.environ.pop("RAY_ADDRESS", None)
            with _kept_sigterm():
                started = ExitStack()
                stack.callback(_kept_sigterm()(started.close))
                started.enter_context(joined(cluster, timeout) if cluster else _embedded(cpus))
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
    import ray

    with ExitStack() as stack:
        patch = stack.enter_context
        # In cluster mode, Ray finds its own address by connecting to a public resolver.
        patch(mock.patch.dict(os.environ, _ENVIRONMENT, RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER="0"))
        try:
            patch(mock.patch("ray._private.ray_constants.ENABLE_RAY_CLUSTER", False))
            # The API server probes cloud metadata addresses, even with statistics switched off.
            patch(mock.patch("ray._private.node.Node.start_api_server"))
        except (ImportError, AttributeError):
            raise InputError(
                f"Ray {ray.__version__} cannot be kept off the network, so no private Ray was "
                "started. Install a version that Stocksweep requires (see pip check), join a "
                "cluster with executor.address, or set executor=serial."
            ) from None
        yield


@contextmanager
def _embedded(cpus: int | None) -> Iterator[None]:
    import ray

    short = len(tempfile.gettempdir()) + len("/ray-12345678") <= _LONGEST_TEMP_FOLDER
    scratch = tempfile.TemporaryDirectory("", "ray-", None if short else "/tmp", True)
    with scratch as folder, loopback_only(), _authenticated():
        try:
            ray.init(
                "local",
                num_cpus=cpus or usable_cpus(),
                num_gpus=0,
                include_dashboard=False,
                _node_ip_address="127.0.0.1",
                _temp_dir=folder,
                **QUIET,
            )
            yield
        finally:
            ray.shutdown()


@contextmanager
def _authenticated() -> Iterator[None]:
    """Without a token, Ray would write one in the home folder, and log that it has."""
    import ray

    # Earlier releases of Ray ask for no token unless they are told to.
    own = {"RAY_AUTH_MODE": os.environ.get("RAY_AUTH_MODE") or "token"}
    is_given = os.environ.keys() & {"RAY_AUTH_TOKEN", "RAY_AUTH_TOKEN_PATH"}
    if not is_given and not os.access(Path("~/.ray/auth_token").expanduser(), os.R_OK):
        own["RAY_AUTH_TOKEN"] = _TOKEN
    with ExitStack() as stack:
        # Ray has read the mode at its import. This makes it look again.
        stack.callback(ray._config.initialize, "")
        stack.enter_context(mock.patch.dict(os.environ, own))
        ray._config.initialize("")
        yield
