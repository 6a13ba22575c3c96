"""Turns what MLflow and its drivers raise into messages."""

from collections.abc import Iterator
from contextlib import contextmanager

from sweep.support.errors import InputError, StocksweepError
from sweep.support.secrets import redacted

_LONGEST_CAUSE = 400


def cause_of(error: BaseException) -> str:
    """The first error of a chain. MLflow and SQLAlchemy bury it under their own."""
    if isinstance(error, StocksweepError):
        return str(error)
    while earlier := error.__cause__ or (not error.__suppress_context__ and error.__context__):
        error = earlier
    text = " ".join(f"{type(error).__name__}: {error}".split())
    return redacted(text)[:_LONGEST_CAUSE]


@contextmanager
def explained(uri: str, remedy: str) -> Iterator[None]:
    try:
        yield
    except StocksweepError as error:
        raise type(error)(f"{error}\n{remedy}") from None
    except Exception as error:  # MLflow passes on its drivers' errors too.
        message = f"MLflow at {redacted(uri)} cannot be used: {cause_of(error)}\n{remedy}"
        raise InputError(message) from None
