"""Removing trials, or a whole campaign, from MLflow and from the store.

The results go last, and in one step. So after a kill the same words choose the same trials, and
running the command again finishes the job.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote

from sweep.campaigns.filters import select
from sweep.campaigns.progress import ACTIVITY_FILES
from sweep.core.tracking_options import Destination
from sweep.store.campaign import Store
from sweep.store.checkpoints import Checkpoints
from sweep.store.listing import ListedTrial, Listing, read_listing
from sweep.store.logs import Logs
from sweep.store.recipes import Recipes
from sweep.store.solutions import SolutionFiles
from sweep.support.files import PARTIAL, reading, remove, remove_if_empty
from sweep.tracking.removal import remove_runs


@dataclass(frozen=True)
class Removal:
    """What is about to be forgotten."""

    store: Store
    listing: Listing
    trials: list[ListedTrial]
    whole: bool

    def carry_out(self, places: Sequence[Destination], own_files: Sequence[str] = ()) -> None:
        """`own_files` are what this kind of campaign writes in its folder."""
        store, trials = self.store, {each.trial for each in self.trials}
        manifest = store.manifest().without(trials)
        remove_runs(places, store, trials, None if self.whole else manifest)
        manifest.write(store.manifest_path)
        solutions = SolutionFiles(store)
        solutions.remove(lambda _, trial: self.whole or trial in trials)
        checkpoints = Checkpoints(store.folder)
        for trial in checkpoints.trials() if self.whole else trials:
            checkpoints.discard(trial)
        Logs(store.folder).remove(None if self.whole else trials)
        store.artifacts.remove(store.artifacts.trials() if self.whole else trials)
        store.remove(trials)
        if self.whole:
            store.artifacts.dissolve()
            for path in [*_derived_files(store.folder, own_files), solutions.record_path]:
                remove(path)
            for folder in ("report", "checkpoints"):
                remove_if_empty(store.folder / folder)
            Recipes(store.folder).remove()
            store.dissolve()


@contextmanager
def forgetting(store: Store, filters: Mapping[str, str]) -> Iterator[Removal]:
    """Holds the campaign, so that what is removed is what the user was told."""
    with store.lock(wait=False) as snapshot, store.lock_out_mirror():
        if snapshot.forgotten:  # A killed command may have left them in results.parquet.
            store.compact()
        listing = read_listing(store)
        yield Removal(store, listing, select(listing, filters), whole=not filters)
    remove_if_empty(store.folder)


def _derived_files(folder: Path, own_files: Sequence[str]) -> list[Path]:
    """All that was made from the results. A report's files are those that its page links to."""
    page = folder / "report" / "index.html"
    linked = set()
    with reading(page), suppress(FileNotFoundError, NotADirectoryError):
        links = re.findall(r'href="([^"]+)"', page.read_text(encoding="utf-8", errors="replace"))
        linked = set(map(unquote, links))
    beside = [path for path in page.parent.glob("*") if path.name in linked]
    names = [*own_files, "report/.files"]
    beside += page.parent.glob("charts*.js")
    beside += folder.glob(ACTIVITY_FILES)
    unfinished = folder.glob(f"**/.*.[0-9]*{PARTIAL}")
    return [*beside, page, *(folder / name for name in names), *filter(Path.is_file, unfinished)]
