"""Tells a bucket's address from a folder's name, so that no address ever becomes a folder."""

import os
import re
from pathlib import Path
from typing import NamedTuple

from sweep.support.errors import InputError

# Any scheme with its two slashes, and the usual ones even without.
_ADDRESS = re.compile(r"(?i)\s*([a-z][a-z0-9+.:-]+://|(s3[an]?|gs|gcs|az|abfss?|https?):|s3//)")
_BUCKET = re.compile(r"(?i:s3)://([A-Za-z0-9][\w.-]*)(/[^?\\\x00-\x1f]*)?", re.ASCII)


class BucketAddress(NamedTuple):
    # The bucket and the prefix, joined by slashes.
    path: str

    def __str__(self) -> str:
        return f"s3://{self.path}"

    @property
    def bucket(self) -> str:
        return self.path.partition("/")[0]


def is_address(text: str | os.PathLike[str]) -> bool:
    return bool(_ADDRESS.match(os.fspath(text)))


def bucket_address(root: str | os.PathLike[str], what: str = "root") -> BucketAddress | None:
    """None for a folder. An address that names no bucket is refused."""
    if not is_address(root):
        return None
    text = os.fspath(root).strip()
    if found := _BUCKET.fullmatch(text):
        parts = [part for part in (found[2] or "").split("/") if part]
        if not {".", ".."}.intersection(parts):
            return BucketAddress("/".join([found[1], *parts]))
    if _may_hold_keys(text):
        raise InputError(
            f"{what}: an address takes no keys or options. Write s3://BUCKET/PREFIX, and set "
            "AWS_ACCESS_KEY_ID, AWS_SECRET_ACCESS_KEY and, if need be, AWS_ENDPOINT_URL."
        )
    advice = "For a service other than AWS, also set AWS_ENDPOINT_URL."
    if not isinstance(root, str):
        advice = "Give an address as a str, since a Path drops one of its slashes."
    raise InputError(
        f"{what}: {text[:200]} is neither a folder nor a bucket. Give a folder's path, or "
        f"s3://BUCKET/PREFIX. {advice}"
    )


def local_path(text: str, what: str) -> Path:
    if is_address(text):
        shown = what if _may_hold_keys(text) else f"{what} {text[:200]}"
        raise InputError(f"{shown}: that is an address. Give a path on this machine.")
    return Path(text).expanduser()


def _may_hold_keys(address: str) -> bool:
    return "@" in address or "?" in address
