"""What a SQLite file needs of the file system, which on a cluster is often shared."""

import errno
import fcntl
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from pathlib import Path

from filelock import SoftFileLease

from sweep.tracking.errors import LastingError

_NO_LOCKS = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP, errno.EINVAL)


def require_locks(database: Path) -> None:
    folder = next(each for each in database.absolute().parents if each.exists())
    try:
        with tempfile.TemporaryFile(dir=folder, prefix=".") as probe:
            fcntl.lockf(probe, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        if error.errno in _NO_LOCKS:
            raise LocklessError(
                f"the file system of {database} has no locks, and SQLite cannot work without "
                "them. Set tracking.uri to an MLflow server, to PostgreSQL, or to a file on a "
                "local disk, such as sqlite:////tmp/mlflow.db."
            ) from None


class LocklessError(LastingError):
    """A campaign can still run there, and fill another MLflow later."""


@contextmanager
def turn_at(database: Path, required: bool = True) -> Iterator[None]:
    """Keeps every other Stocksweep from the file, also where locks hold only within a machine.

    Readers take turns too: one that cannot see a writer's lock would undo its transaction.
    """
    with ExitStack() as stack:
        try:
            stack.enter_context(_lease(database.resolve()))
        except OSError:
            # A folder that is full or read-only can still be read.
            if required:
                raise
        yield


@cache
def _lease(database: Path) -> SoftFileLease:
    """Creating a file is atomic on every file system. A dead holder's lease runs out."""
    return SoftFileLease(database.with_name(f".{database.name}.turn"))
