"""Which cluster is meant, and joining it. This uses only Ray's public interface."""

import ipaddress
import json
import logging
import os
import socket
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any, NamedTuple

from sweep.support.errors import InputError
from sweep.support.log import log
from sweep.support.secrets import redacted

QUIET: dict[str, Any] = {"logging_level": logging.ERROR, "log_to_driver": False}
_PROBE_SECONDS = 5.0
_STAY_HERE = "To run on this machine instead, set executor.address=local."


class Address(NamedTuple):
    value: str
    # The key or the variable that gave it.
    origin: str

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.origin}={redacted(self.value)}: {cause}")


def job_runtime_environment() -> dict[str, Any] | None:
    """That of the job which this process runs, if `ray job submit` started it."""
    config = os.environ.get("RAY_JOB_CONFIG_JSON_ENV_VAR")
    return None if config is None else json.loads(config).get("runtime_env") or {}


def cluster_address(given: str | None) -> Address | None:
    """As in `ray.init`, RAY_ADDRESS stands in for none and for `auto`. None means this machine."""
    address = Address(given or "", "executor.address")
    inherited = os.environ.get("RAY_ADDRESS", "").strip()
    if address.value in ("", "auto"):
        if inherited.lower().startswith(("http://", "https://")):
            _tell_of_unused(inherited, "a dashboard, which no driver can join")
        elif inherited.lower().startswith("ray://") and not given:
            _tell_of_unused(inherited, "for Ray Client, which a campaign cannot run through")
        elif inherited:
            address = Address(inherited, "RAY_ADDRESS")
    if not address.value and job_runtime_environment() is not None:
        return address._replace(value="auto")
    return None if address.value in ("", "local") else address


@cache
def _tell_of_unused(address: str, what: str) -> None:
    log.warning(
        f"RAY_ADDRESS={redacted(address)} is {what}, so it is not used. To run on that cluster, "
        "put `ray job submit --` before the command."
    )


@contextmanager
def joined(address: Address, timeout: float) -> Iterator[None]:
    import ray

    packages = [sys.modules[name].__path__[0] for name in ("engine", "sweep")]
    modules = [*(job_runtime_environment() or {}).get("py_modules", []), *packages]
    options = QUIET | {"runtime_env": {"py_modules": modules, "excludes": ["__pycache__"]}}
    head = "auto" if address.value == "auto" else _probed(address)
    if cause := _initialise(head, options, timeout):
        raise address.error(
            f"cannot join the cluster: {cause[:500]}\nRun sweep on one of its nodes, with its "
            f"token and the same versions of Python and Ray. {_STAY_HERE}"
        )
    try:
        yield
    finally:
        ray.shutdown()


def _probed(address: Address) -> str:
    """The address to give Ray, once something answers there. Ray would retry for minutes."""
    host, _, port = address.value.rpartition(":")
    if "://" in address.value or not host or not port.isdecimal():
        raise address.error(
            "give the head's host:port, or auto, and run sweep on one of the cluster's nodes. "
            f"From elsewhere, use ray job submit. {_STAY_HERE}"
        )
    try:
        with socket.create_connection((host.strip("[]"), int(port)), _PROBE_SECONDS) as connection:
            head = ipaddress.ip_address(connection.getpeername()[0])
    except (OSError, OverflowError, UnicodeError) as error:
        raise address.error(
            f"no cluster answers ({error}). Check that its head is up. {_STAY_HERE}"
        ) from None
    if not head.is_loopback:
        return address.value
    # Ray swaps the usual spellings of loopback for the address that leads to a public resolver,
    # on which the head may not listen. It leaves these as they are.
    return f"[::ffff:{head}]:{port}" if head.version == 4 else f"[{head.exploded}]:{port}"


def _initialise(head: str, options: dict[str, Any], timeout: float) -> str | None:
    """Why it failed, if it did. In a thread, because `ray.init` has no time limit of its own."""
    import ray

    causes: list[str] = []

    def attempt() -> None:
        try:
            ray.init(head, **options)
        except Exception as error:
            causes.append(" ".join(str(error).split()) or repr(error))
            ray.shutdown()

    thread = threading.Thread(target=attempt, daemon=True)
    thread.start()
    thread.join(timeout)
    return next(iter(causes), f"no answer in {timeout:g} s." if thread.is_alive() else None)
