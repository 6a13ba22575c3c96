"""A campaign's folder that may be someone else's, read as plain files and never changed."""

import os
from collections.abc import Iterator
from pathlib import Path

from sweep.store.campaign import Store, campaign_names
from sweep.support.addresses import bucket_address
from sweep.support.errors import InputError
from sweep.support.files import names_in, reading
from sweep.support.log import log
from sweep.support.wording import listing


class SourceCampaign:
    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self.shown = os.fspath(folder)
        if address := bucket_address(folder, "merge"):
            root, _, name = str(address).rpartition("/")
            if address.path == address.bucket:
                raise InputError(f"{address} is a bucket. Name a campaign in it, as ROOT/NAME.")
            self.store = Store.existing(root, name)
            self.store.fetch_files()
        else:
            path = Path(folder).expanduser().resolve()
            self.store = Store(path.parent, path.name)
        self._check()

    def files(self, part: str) -> Iterator[tuple[str, bytes]]:
        """The files at or under this path of the campaign, by their paths within the campaign."""
        path = self.store.folder / part
        if not os.path.lexists(path):
            return
        if not self._is_plain(path):
            log.warning(f"{path} is a link or a special file, and was left out.")
        elif path.is_dir():
            for name in names_in(path):
                yield from self.files(f"{part}/{name}")
        else:
            with reading(path):
                content = path.read_bytes()
            yield part, content

    def names(self, part: str) -> list[str]:
        """What this folder of the campaign holds, but for locks and drafts."""
        path = self.store.folder / part
        if os.path.lexists(path) and not self._is_plain(path):
            log.warning(f"{path} is a link or a special file, and was left out.")
            return []
        return [name for name in names_in(path) if not name.startswith(".")]

    def _is_plain(self, path: Path) -> bool:
        """Whether no link leads to it, and reading it will end."""
        return Path(os.path.realpath(path)) == path and (path.is_file() or path.is_dir())

    def _check(self) -> None:
        store = self.store
        journal = (store.journal_path / name for name in names_in(store.journal_path))
        parts = [store.manifest_path, store.results_path, store.journal_path]
        for path in [*parts, *(path for path in journal if path.suffix == ".parquet")]:
            if not self._is_plain(path) and os.path.lexists(path):
                raise InputError(
                    f"{path} is a link or a special file, and merging reads only plain files. "
                    "Put a copy in its place."
                )
        if store.exists():
            return
        if names := campaign_names(store.folder):
            folders = [f"{self.shown.rstrip('/')}/{name}" for name in names]
            raise InputError(
                f"{self.shown} is a root of campaigns. Name those to merge: {listing(folders, 5)}."
            )
        lacks = "has no campaign.json, results.parquet or journal"
        cause = lacks if store.folder.is_dir() else "is no folder"
        raise InputError(
            f"{self.shown} is no campaign: it {cause}. "
            "Give each campaign's folder as ROOT/NAME, such as sweeps/default."
        )
