"""One command's use of a root that is in a bucket."""

from pathlib import Path

from sweep.store.bucket import Bucket, endpoint
from sweep.store.bucket_copy import WorkingCopy
from sweep.store.bucket_ledger import is_shared
from sweep.store.bucket_link import BucketLink, FinalWait, has_unsent_results, refusing
from sweep.support.addresses import BucketAddress
from sweep.support.errors import InputError
from sweep.support.files import digest, names_in
from sweep.support.places import lasting_cache


class BucketVisit:
    """Making one checks the bucket, and sends whatever earlier commands left on this machine."""

    def __init__(self, address: BucketAddress) -> None:
        self._patience = FinalWait.of_user()
        self._links: dict[str, BucketLink] = {}
        with refusing(address):
            self._bucket = Bucket(address)
            self._bucket.check()
        self.folder = _working_folder(address)
        for name in filter(_may_be_campaign, names_in(self.folder)):
            if has_unsent_results(WorkingCopy(self._bucket, self.folder / name)):
                self.link(name)

    def link(self, name: str) -> BucketLink:
        if not _may_be_campaign(name):
            raise InputError(f"'{name}' is no campaign's name. `sweep list` shows the names.")
        if name not in self._links:
            copy = WorkingCopy(self._bucket, self.folder / name)
            self._links[name] = BucketLink(copy, self._patience)
        return self._links[name]

    def campaign_names(self) -> list[str]:
        with refusing(self._bucket.address):
            _, folders = self._bucket.listing("")
            return sorted(filter(self._is_campaign, filter(_may_be_campaign, folders)))

    def finish(self) -> None:
        for link in self._links.values():
            link.finish()

    def _is_campaign(self, name: str) -> bool:
        files, folders = self._bucket.listing(name)
        if files.keys() & {"campaign.json", "results.parquet"}:
            return True
        return "journal" in folders and bool(self._bucket.listing(f"{name}/journal")[0])


def _may_be_campaign(name: str) -> bool:
    """MLflow's files lie beside the campaigns, and stay on this machine."""
    return is_shared(name) and "/" not in name and not name.startswith((".", "mlflow."))


def _working_folder(address: BucketAddress) -> Path:
    key = digest(f"{endpoint()} {address}")
    folder = lasting_cache().resolve() / "buckets" / f"{address.bucket[:63]}-{key}"
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"cannot make a working copy of {address} in {folder}: {error.strerror}. "
            "Set XDG_CACHE_HOME to a folder that can be written."
        ) from None
    return folder
