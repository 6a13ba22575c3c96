"""The objects under one prefix of an S3 bucket, reached as the usual AWS variables say."""

import configparser
import os
import re
import shutil
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

import pyarrow as pa
from pyarrow import fs

from sweep.support.addresses import BucketAddress
from sweep.support.errors import InputError, StocksweepError
from sweep.support.secrets import redacted

# An object's size, and the second in which it was written.
Stamp = tuple[int, int]
_SILENT_SECONDS, _ATTEMPTS, _CHUNK_BYTES, _THREADS = 4, 3, 2**22, 8
_KEYS = ("AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY", "AWS_SESSION_TOKEN")
_NO_METADATA = "AWS_EC2_METADATA_DISABLED"
_DENIED = re.compile(r"(?i)access_?denied|access_?key|signature|token|HTTP status 40[13]")


class BucketError(StocksweepError):
    """A request failed. The message gives the cause and the remedy, and holds no secret."""


class DeniedError(BucketError):
    """The bucket answered, and refused the keys."""


def endpoint() -> str:
    """Empty for AWS itself."""
    named = os.environ.get("AWS_ENDPOINT_URL_S3") or os.environ.get("AWS_ENDPOINT_URL")
    url = (named or _from_profile("endpoint_url")).rstrip("/")
    if url and not re.fullmatch(r"https?://[^@?\s]+", url):
        raise InputError(
            "AWS_ENDPOINT_URL is not of the form https://HOST or http://HOST:PORT. Write it so, "
            "and give the keys in AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY."
        )
    return url


class Bucket:
    """Names count from the prefix. Any thread may use it."""

    def __init__(self, address: BucketAddress) -> None:
        self.address, self._endpoint = address, endpoint()
        self._pool = ThreadPoolExecutor(_THREADS)
        key, secret, token = (os.environ.get(name) or None for name in _KEYS)
        if bool(key) != bool(secret):
            raise InputError(f"{address}: set both {_KEYS[0]} and {_KEYS[1]}, or neither.")
        region = os.environ.get("AWS_REGION") or os.environ.get("AWS_DEFAULT_REGION")
        # Unless it is told not to, the SDK asks the cloud's metadata address for keys and a region.
        is_told = bool(os.environ.get(_NO_METADATA))
        if not is_told:
            os.environ[_NO_METADATA] = "true"
        with self._asking():
            self._files = fs.S3FileSystem(
                access_key=key,
                secret_key=secret,
                session_token=token if key else None,
                region=region or _from_profile("region") or None,
                endpoint_override=self._endpoint or None,
                connect_timeout=_SILENT_SECONDS,
                request_timeout=_SILENT_SECONDS,
                retry_strategy=fs.AwsStandardS3RetryStrategy(max_attempts=_ATTEMPTS),
                background_writes=False,
                allow_delayed_open=True,
            )
        # With keys in hand it never asks later, so trials may keep the user's environment.
        if key and not is_told:
            del os.environ[_NO_METADATA]

    def start_threads(self) -> None:
        """One that started during a trial in this process would be taken for that trial's."""
        all_started = threading.Barrier(_THREADS + 1)
        try:
            for _ in range(_THREADS):
                self._pool.submit(all_started.wait)
            all_started.wait()
        finally:
            all_started.abort()

    def for_each(self, work: Callable[[str], None], names: Iterable[str]) -> None:
        """Several at once. The first failure ends it."""
        futures = [self._pool.submit(work, name) for name in names]
        try:
            for future in futures:
                future.result()
        finally:
            wait([future for future in futures if not future.cancel()])

    def check(self) -> None:
        """A listing takes a missing bucket for an empty one."""
        if any(self.listing("")):
            return
        # Keys that are good for one prefix only may not ask about the whole bucket.
        with suppress(DeniedError), self._asking():
            if self._files.get_file_info(self.address.bucket).type == fs.FileType.NotFound:
                raise BucketError(self._missing())

    def listing(self, folder: str, deep: bool = False) -> tuple[dict[str, Stamp], list[str]]:
        """The files and the folders in a folder, by their names within it."""
        base = self._path(folder)
        with self._asking():
            found = self._files.get_file_info(fs.FileSelector(base, True, deep))
        named = [(info.path.removeprefix(f"{base}/"), info) for info in found]
        files = {name: _stamp(info) for name, info in named if info.is_file}
        return files, [name for name, info in named if not info.is_file]

    def stamp(self, name: str) -> Stamp | None:
        with self._asking():
            info = self._files.get_file_info(self._path(name))
        return _stamp(info) if info.is_file else None

    def get(self, name: str, target: BinaryIO) -> None:
        """Raises FileNotFoundError if it has gone."""
        with self._asking(FileNotFoundError):
            source = self._files.open_input_file(self._path(name))
        with source:
            while True:
                with self._asking(FileNotFoundError):
                    chunk = source.read(_CHUNK_BYTES)
                if not chunk:
                    return
                target.write(chunk)

    def put(self, name: str, source: BinaryIO) -> None:
        # By default Arrow would compress whatever is called *.gz.
        with self._asking(), self._files.open_output_stream(self._path(name), None) as target:
            shutil.copyfileobj(source, target, _CHUNK_BYTES)

    def delete(self, name: str) -> None:
        with self._asking(), suppress(FileNotFoundError):
            self._files.delete_file(self._path(name))

    def delete_if_empty(self, folder: str) -> None:
        """Arrow leaves an empty object for the folder of each file that it deletes."""
        if not self.listing(folder, deep=True)[0]:
            with self._asking(), suppress(FileNotFoundError):
                self._files.delete_dir(self._path(folder))

    def _path(self, name: str) -> str:
        return f"{self.address.path}/{name}".rstrip("/")

    @contextmanager
    def _asking(self, *expected: type[Exception]) -> Iterator[None]:
        try:
            yield
        except expected:
            raise
        except (OSError, ValueError, pa.ArrowException) as error:
            raise self._explained(str(error)) from None

    def _explained(self, text: str) -> BucketError:
        cause = redacted(text, _KEYS).rpartition("AWS Error ")[2].rstrip(". ")
        if "NO_SUCH_BUCKET" in cause:
            return BucketError(self._missing())
        if _DENIED.search(cause):
            return DeniedError(
                f"{self._service()} refused the keys, or found none ({cause}). Set {_KEYS[0]} and "
                f"{_KEYS[1]}, or AWS_PROFILE, to keys that may list, read, write and delete there. "
                f"To use an AWS instance's role, set {_NO_METADATA}=false."
            )
        return BucketError(
            f"a request to {self._service()} failed ({cause}). Check the network, "
            "AWS_ENDPOINT_URL and AWS_REGION."
        )

    def _missing(self) -> str:
        return f"{self._service()} has no bucket '{self.address.bucket}'. Create it first."

    def _service(self) -> str:
        return self._endpoint or "AWS"


def _stamp(info: fs.FileInfo) -> Stamp:
    return info.size, info.mtime_ns // 10**9


def _from_profile(key: str) -> str:
    profile = os.environ.get("AWS_PROFILE") or "default"
    config = configparser.ConfigParser(interpolation=None, strict=False)
    with suppress(configparser.Error, UnicodeError):
        config.read(Path(os.environ.get("AWS_CONFIG_FILE") or "~/.aws/config").expanduser())
    return config.get(f"profile {profile}", key, fallback=config.get(profile, key, fallback=""))
