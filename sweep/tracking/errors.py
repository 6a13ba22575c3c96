"""Tells passing trouble from lasting, and turns what MLflow and its drivers raise into messages."""

import os
import re
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from enum import Enum, auto

from sweep.support.errors import InputError, StocksweepError
from sweep.support.secrets import redacted

_LONGEST_CAUSE = 400
_SECRETS = ("MLFLOW_TRACKING_TOKEN", "MLFLOW_TRACKING_PASSWORD", "DATABRICKS_TOKEN")


class LastingError(InputError):
    """Waiting will not help, and the message says what will."""


class FullDiskError(StocksweepError):
    """A database that is a file cannot grow, nor keep the journal of a change."""


class Trouble(Enum):
    """What may pass."""

    DOWN = auto()
    SILENT = auto()
    FAULTY = auto()
    LIMITED = auto()


def trouble_of(error: BaseException) -> Trouble | None:
    status = _status_of(error)
    if status == 429 or "REQUEST_LIMIT_EXCEEDED" in str(error):
        return Trouble.LIMITED
    if status and status >= 400:
        return Trouble.FAULTY if status == 408 or (status >= 500 and status != 501) else None
    # By name, so that the bulk writer need not import the client's libraries.
    kinds = {kind.__name__ for each in _chain(error) for kind in type(each).__mro__}
    if "NewConnectionError" in kinds:
        return Trouble.DOWN
    if kinds & {"ReadTimeoutError", "ConnectTimeoutError"}:
        return Trouble.SILENT
    is_cut = kinds & {"ProtocolError", "ConnectionError", "SSLEOFError"}
    is_distrusted = "SSLCertVerificationError" in kinds
    is_half = "not in a valid JSON format" in str(error)
    return Trouble.FAULTY if (is_cut or is_half) and not is_distrusted else None


def refusal_of(error: BaseException) -> str | None:
    """Why a server will never serve this user. Its own words may repeat a secret."""
    status = _status_of(error)
    if status == 403 and "Invalid Host header" in str(error):
        return "the server does not answer to this name. Start it with --allowed-hosts."
    if status in (401, 403):
        need = "asks who you are" if status == 401 else "does not allow you this"
        return (
            f"the server {need} (HTTP {status}). Set MLFLOW_TRACKING_USERNAME and "
            "MLFLOW_TRACKING_PASSWORD, or MLFLOW_TRACKING_TOKEN, to those of a user who may "
            "write there."
        )
    if "MLFLOW_WORKSPACE" in os.environ and re.search(r"(?i)\bworkspaces?\b", str(error)):
        code = getattr(error, "error_code", None)
        if code in ("FEATURE_DISABLED", "RESOURCE_DOES_NOT_EXIST", "INVALID_PARAMETER_VALUE"):
            return f"{_told(error)} Correct MLFLOW_WORKSPACE, or unset it."
    return None


def is_lasting(error: BaseException) -> bool:
    return isinstance(error, LastingError | FullDiskError) or refusal_of(error) is not None


def cause_of(error: BaseException) -> str:
    """The first error of a chain. MLflow and SQLAlchemy bury it under their own."""
    if isinstance(error, StocksweepError):
        return str(error)
    *_, first = _chain(error)
    return refusal_of(error) or f"{type(first).__name__}: {_told(first)}"


def _told(error: BaseException) -> str:
    return " ".join(redacted(str(error), _SECRETS).split())[:_LONGEST_CAUSE]


def _chain(error: BaseException) -> Iterator[BaseException]:
    yield error
    if earlier := error.__cause__ or (not error.__suppress_context__ and error.__context__):
        yield from _chain(earlier)


def _status_of(error: BaseException) -> int | None:
    if found := re.search(r"too many (\d{3}) error responses", str(error)):
        return int(found[1])
    # MLflow's errors drop the status of a gateway that answers in JSON. Their frames have it.
    frames = [frame for frame, _ in traceback.walk_tb(error.__traceback__)]
    responses = (frame.f_locals.get("response") for frame in reversed(frames))
    return next(filter(None, (getattr(each, "status_code", None) for each in responses)), None)


@contextmanager
def explained(uri: str, remedy: str, always: bool = False) -> Iterator[None]:
    """An error that has its own remedy gets this one too only with `always`."""
    try:
        yield
    except Exception as error:  # MLflow passes on its drivers' errors too.
        advice = f"\n{remedy}" if always or not is_lasting(error) else ""
        if isinstance(error, StocksweepError):
            raise type(error)(f"{error}{advice}") from None
        message = f"MLflow at {redacted(uri)} cannot be used: {cause_of(error)}"
        raise InputError(message + advice) from None
