"""Keeps a campaign's bucket up with its working copy while a command runs, through outages too."""

import io
import os
import shlex
import threading
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from sweep.store.bucket import BucketError, DeniedError
from sweep.store.bucket_copy import WorkingCopy
from sweep.store.bucket_ledger import area
from sweep.support.errors import InputError, StocksweepError
from sweep.support.log import log
from sweep.support.wording import counted

_WAIT_VARIABLE = "STOCKSWEEP_BUCKET_WAIT"
_WAIT_SECONDS, _INTERRUPTED_WAIT_SECONDS = 120, 5
_LEAST_PAUSE, _MOST_PAUSE, _PAUSE_PER_CPU_SECOND = 1.0, 5.0, 20


@dataclass
class FinalWait:
    """How long a command waits for its bucket at the end. All of its campaigns share that."""

    seconds: float
    is_spent: bool = False

    @classmethod
    def of_user(cls) -> "FinalWait":
        text = os.environ.get(_WAIT_VARIABLE) or str(_WAIT_SECONDS)
        if not text.isdecimal():
            raise InputError(f"{_WAIT_VARIABLE}={text}: give a whole number of seconds.")
        return cls(float(text))


@contextmanager
def refusing(address: object) -> Iterator[None]:
    """Before any work, a bucket that cannot be used is bad input."""
    try:
        yield
    except BucketError as error:
        raise InputError(f"cannot use {address}: {error}") from None


class BucketLink:
    """Making one fetches the campaign's rows, and sends what an earlier command left behind."""

    def __init__(self, copy: WorkingCopy, patience: FinalWait) -> None:
        self.copy, self._patience = copy, patience
        self._is_whole = self._has_written = False
        with refusing(copy.address):
            is_behind = has_unsent_results(copy)
            copy.fetch(whole=is_behind)
            if is_behind:
                copy.send()
        # A report that read-only keys once left here is not this command's concern.
        self._left = {name: self._written(name) for name in copy.unsent()}

    def fetch_files(self) -> None:
        if not self._is_whole:
            with refusing(self.copy.address):
                self.copy.fetch(whole=True)
            self._is_whole = True

    @contextmanager
    def writing(self) -> Iterator[None]:
        """Sends in the background. The block ends well only if the bucket has everything."""
        probe = f"{self.copy.folder.name}/.probe-{uuid.uuid4().hex}"
        with refusing(self.copy.address):
            self.copy.bucket.put(probe, io.BytesIO())
            self.copy.bucket.delete(probe)
            self.copy.fetch(whole=True)
        self._is_whole = self._has_written = True
        self.copy.bucket.start_threads()
        ended = threading.Event()
        thread = threading.Thread(target=self._keep_sending, args=[ended], daemon=True)
        thread.start()
        try:
            yield
        except BaseException:
            ended.set()
            self._patience.seconds = min(self._patience.seconds, _INTERRUPTED_WAIT_SECONDS)
            try:
                self._catch_up()
            except StocksweepError as error:
                log.warning(f"Warning: {error}")
            raise
        else:
            ended.set()
            self._catch_up()
        finally:
            thread.join()

    @contextmanager
    def forgetting(self) -> Iterator[None]:
        """What the block removes is removed from the bucket too."""
        with self.copy.ledger.turn():
            yield
            try:
                self.copy.send(forgetting=True)
            except BucketError as error:
                raise StocksweepError(
                    f"not all was removed from {self.copy.address}: {error} "
                    "Then run the command again."
                ) from None

    def finish(self) -> None:
        """Send what the command wrote without holding the campaign, such as a report."""
        if any(self._left.get(name) != self._written(name) for name in self.copy.unsent()):
            self._has_written = self._send_rest()
        if self._has_written and self.copy.folder.exists():
            log.info(f"Stored in {self.copy.address}. This machine's copy: {self.copy.folder}")

    def _send_rest(self) -> bool:
        try:
            self.copy.send()
        except DeniedError:
            if not has_unsent_results(self.copy):
                log.warning(f"These keys cannot write in {self.copy.address}: the report is local.")
                return False
            self._catch_up()
        except BucketError:
            self._catch_up()
        return True

    def _keep_sending(self, ended: threading.Event) -> None:
        pause, is_down = _LEAST_PAUSE, False
        while not ended.wait(pause):
            start = time.thread_time()
            try:
                if self.copy.send() and is_down:
                    log.info(f"{self.copy.address} has caught up.")
                    is_down = False
            except StocksweepError as error:
                if not is_down:
                    log.warning(f"{self.copy.address} is behind, and the work goes on: {error}")
                is_down = True
            # Looking through very many files must not slow the driver.
            fair = _PAUSE_PER_CPU_SECOND * (time.thread_time() - start)
            pause = min(max(fair, _LEAST_PAUSE), _MOST_PAUSE)

    def _catch_up(self) -> None:
        try:
            lost = self._persist()
        except BucketError as error:
            self._patience.is_spent = True
            raise StocksweepError(self._left_behind(f": {error}")) from None
        except KeyboardInterrupt:
            self._patience.is_spent = True
            log.warning(self._left_behind("."))
            raise
        if lost:
            raise StocksweepError(
                f"{counted(len(lost), 'file')} of results left {self.copy.address} while this "
                "command ran: trials were forgotten, or the bucket was emptied. Run the command "
                "again to make up what is missing."
            )

    def _persist(self) -> list[str]:
        if self._patience.is_spent:
            raise BucketError("the wait for it is over.")
        deadline = None
        while True:
            try:
                self.copy.send()
                return self.copy.lost()
            except BucketError:
                if deadline is None:
                    deadline = time.monotonic() + self._patience.seconds
                    log.warning(
                        f"Waiting up to {self._patience.seconds:g} s for {self.copy.address}."
                    )
                if time.monotonic() >= deadline:
                    raise
                time.sleep(_LEAST_PAUSE)

    def _left_behind(self, cause: str) -> str:
        folder, root = self.copy.folder, f"root={self.copy.bucket.address}"
        words = ["sync", folder.name] if (folder / "campaign.json").exists() else ["list"]
        return (
            f"{self.copy.address} may lack the latest results{cause}\n"
            f"They are on this machine, in {folder}. To upload them, run here: "
            f"{shlex.join(['sweep', *words, root])}"
        )

    def _written(self, name: str) -> int:
        try:
            return (self.copy.folder / name).stat().st_mtime_ns
        except FileNotFoundError:
            return 0


def has_unsent_results(copy: WorkingCopy) -> bool:
    return any(area(name) != "report" for name in copy.unsent())
