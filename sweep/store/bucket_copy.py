"""One campaign's working copy: what is copied down from its bucket, what up, and in what order."""

import os
from collections.abc import Callable, Collection
from contextlib import suppress
from pathlib import Path

from sweep.core.manifest import STARTS_FILE
from sweep.store.bucket import Bucket, Stamp
from sweep.store.bucket_ledger import Copied, Ledger, Version, area, is_shared, unsent, versions
from sweep.store.recipes import Recipes
from sweep.support.files import atomically, reading, remove, remove_if_empty

# All that a command needs in order to read a campaign's rows.
_ROW_AREAS = ("", "journal")
_TABLE, _MANIFEST = "results.parquet", "campaign.json"
# What rows refer to goes first, then the rows, and then what is made from them.
_STAGES = {"journal": 1, "": 2, "report": 3}


class WorkingCopy:
    def __init__(self, bucket: Bucket, folder: Path) -> None:
        self.bucket, self.folder, self.ledger = bucket, folder, Ledger(folder)
        self.address = f"{bucket.address}/{folder.name}"
        # Another command on this machine may strike these from the ledger.
        self._sent_rows: set[str] = set()
        # Journal files that were removed here, once a newer one had their rows.
        self.moved: set[str] = set()

    def unsent(self) -> list[str]:
        entries = self.ledger.read()
        return unsent(versions(self.folder), entries)

    def fetch(self, whole: bool) -> None:
        """Take over what the bucket has gained and lost. Only what is new here stays as it is."""
        with self.ledger.turn():
            entries, here, there = self.ledger.entries, versions(self.folder), self._listing(whole)
            self._learn(there)
            for name in entries.keys() - here.keys():
                # A cache may be cleaned. Only a checkpoint's absence is taken to be meant.
                if area(name) != "checkpoints" or (whole and self._differs(name, there)):
                    del entries[name]
            gone = [n for n in entries if n not in there and (whole or area(n) in _ROW_AREAS)]
            if _TABLE in here and any(area(name) == "journal" for name in gone):
                gone.append(_TABLE)
            for name in gone:
                self._remove_here(name)
            wanted = [name for name in there if self._differs(name, there)]
            self._in_stages(lambda name: self._download(name, there[name]), wanted)
            if "recipes" in map(area, wanted):
                Recipes(self.folder).mark_programs()

    def send(self, forgetting: bool = False) -> int:
        """Copy up what has changed here, and give the number of those files."""
        with self.ledger.turn():
            # First, so that the file which has their rows is among those that are seen.
            moved = set(self.moved)
            entries, here = self.ledger.entries, versions(self.folder)
            changed = unsent(here, entries)
            self._in_stages(self._upload, changed)
            absent = (name for name in entries if name not in here)
            gone = [name for name in absent if forgetting or name in moved or self._is_spent(name)]
            self._in_stages(self._delete, gone)
            if forgetting:
                folders = {"/".join(name.split("/")[:-1][:2]) for name in gone}
                keys = map(self._key, folders if here else [""])
                self.bucket.for_each(self.bucket.delete_if_empty, keys)
            return len(changed) + len(gone)

    def lost(self) -> list[str]:
        """The results that were copied, and that the bucket has no longer."""
        with self.ledger.turn():
            there = self._listing(whole=True)
            self._learn(there)
            copied = self._sent_rows.union(self.ledger.entries)
            return [name for name in copied if name not in there and _is_result(name)]

    def _in_stages(self, work: Callable[[str], None], names: Collection[str]) -> None:
        stages = {name: 0 if name == STARTS_FILE else _STAGES.get(area(name), 0) for name in names}
        for stage in sorted(set(stages.values())):
            self.bucket.for_each(work, [name for name in names if stages[name] == stage])
            self.ledger.save()

    def _listing(self, whole: bool) -> dict[str, Stamp]:
        files, folders = self.bucket.listing(self._key(""), deep=whole)
        if not whole and "journal" in folders:
            journal, _ = self.bucket.listing(self._key("journal"))
            files |= {f"journal/{name}": stamp for name, stamp in journal.items()}
        return {name: stamp for name, stamp in files.items() if is_shared(name)}

    def _learn(self, there: dict[str, Stamp]) -> None:
        entries = self.ledger.entries
        for name, (size, written) in there.items():
            if name in entries and entries[name].written_there is None:
                known = written if size == entries[name].size else 0
                entries[name] = entries[name]._replace(written_there=known)

    def _differs(self, name: str, there: dict[str, Stamp]) -> bool:
        entry = self.ledger.entries.get(name)
        return not entry or (entry.size, entry.written_there) != there.get(name)

    def _is_spent(self, name: str) -> bool:
        """Results leave the bucket only when they are forgotten, or when a new try has others."""
        if area(name) == "artifacts":
            return self.folder.joinpath(*name.split("/")[:2]).is_dir()
        return area(name) == "report" or (
            not _is_result(name) and (self.folder / _MANIFEST).exists()
        )

    def _download(self, name: str, stamp: Stamp) -> None:
        with suppress(_VanishedError):
            with atomically(self.folder / name) as file:
                try:
                    self.bucket.get(self._key(name), file)
                except FileNotFoundError:
                    raise _VanishedError from None
                file.flush()
                version = _version(file.fileno())
            self.ledger.entries[name] = Copied(*version, stamp[1])

    def _upload(self, name: str) -> None:
        path = self.folder / name
        with reading(path), suppress(FileNotFoundError), path.open("rb") as file:
            version = _version(file.fileno())
            self.bucket.put(self._key(name), file)
            self.ledger.entries[name] = Copied(*version, None)
            if area(name) == "journal":
                self._sent_rows.add(name)
            # Others may replace these few with files of the same size.
            if area(name) in ("", "checkpoints") and (stamp := self.bucket.stamp(self._key(name))):
                self._learn({name: stamp})

    def _delete(self, name: str) -> None:
        self.bucket.delete(self._key(name))
        self._sent_rows.discard(name)
        del self.ledger.entries[name]

    def _remove_here(self, name: str) -> None:
        remove(self.folder / name)
        self.ledger.entries.pop(name, None)
        for parent in Path(name).parents[:-1]:
            remove_if_empty(self.folder / parent)

    def _key(self, name: str) -> str:
        return f"{self.folder.name}/{name}"


class _VanishedError(Exception):
    """An object was deleted after it had been listed."""


def _is_result(name: str) -> bool:
    return area(name) in ("journal", "artifacts", "recipes") or name in (_TABLE, _MANIFEST)


def _version(descriptor: int) -> Version:
    state = os.fstat(descriptor)
    return state.st_size, state.st_mtime_ns
