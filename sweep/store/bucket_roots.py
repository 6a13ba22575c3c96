"""Where a root becomes a folder: itself or, for a bucket, a working copy in the user's cache.

`import sweep` loads this, so all that a bucket needs is imported only for one.
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import TYPE_CHECKING

from sweep.support.addresses import BucketAddress, bucket_address

if TYPE_CHECKING:
    from sweep.store.bucket_link import BucketLink
    from sweep.store.bucket_visit import BucketVisit

Root = str | os.PathLike[str]
# A working copy's folder stands for its bucket wherever it is given as a root again.
_addresses: dict[Path, BucketAddress] = {}
_visits: ContextVar[dict[BucketAddress, "BucketVisit"] | None] = ContextVar("visits", default=None)


@contextmanager
def one_command() -> Iterator[None]:
    """In this block, each campaign is fetched once. What was written is sent when it ends."""
    if _visits.get() is not None:
        yield
        return
    visits: dict[BucketAddress, BucketVisit] = {}
    token = _visits.set(visits)
    try:
        yield
        for visit in visits.values():
            visit.finish()
    finally:
        _visits.reset(token)


def visit_to(root: Root) -> "BucketVisit | None":
    """None for a root that is a plain folder."""
    address = bucket_address(root) or _addresses.get(Path(root))
    if not address:
        return None
    from sweep.store.bucket_visit import BucketVisit

    visits = _visits.get()
    visits = {} if visits is None else visits
    if address not in visits:
        visits[address] = BucketVisit(address)
        _addresses[visits[address].folder] = address
    return visits[address]


def locate(root: Root, name: str) -> tuple[Path, "BucketLink | None"]:
    """The root's folder, with this campaign's rows in it, and its link to any bucket."""
    visit = visit_to(root)
    return (visit.folder, visit.link(name)) if visit else (Path(root).expanduser(), None)


def shown(path: Path) -> str:
    """Where a file is kept: for one in a working copy, its address in the bucket."""
    for folder, address in _addresses.items():
        if path.is_relative_to(folder):
            return "/".join([str(address), *path.relative_to(folder).parts])
    return str(path)
