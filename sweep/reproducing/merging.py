"""Takes other campaigns' trials into one. A trial's files go first, so a kill leaves no half."""

import os
import stat
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import islice

from sweep.core.manifest import Manifest
from sweep.core.options import Location
from sweep.core.result import KEPT_COLUMNS, Result
from sweep.planning.files import PLAN_FILES
from sweep.reproducing.comparing import columns, differing, measured
from sweep.reproducing.merged_manifest import merged_manifest
from sweep.store.campaign import Store
from sweep.store.checkpoints import TRIAL_ID, Checkpoints
from sweep.store.logs import Logs
from sweep.store.recipes import LATEST
from sweep.store.source import SourceCampaign
from sweep.store.trust import require_own_folders
from sweep.support.errors import InputError
from sweep.support.files import atomically
from sweep.support.log import log
from sweep.tuning import TUNING_FILES

_ROWS_IN_FILE = 5000


@dataclass(frozen=True)
class Conflict:
    """A trial that finished twice, with different results."""

    trial: str
    name: str
    # The folder whose result stays, and the one whose result was passed over.
    kept: str
    other: str
    columns: list[str]

    def __str__(self) -> str:
        return (
            f"{self.trial} ({self.name}): {self.other} differs from {self.kept} "
            f"in {', '.join(self.columns)}"
        )


@dataclass
class Merger:
    """Use it while the target is locked."""

    target: Store
    statuses: dict[str, str]
    conflicts: list[Conflict] = field(default_factory=list)
    # The folder of each trial that has been taken in.
    origins: dict[str, str] = field(default_factory=dict)

    def take(self, source: SourceCampaign) -> None:
        snapshot = source.store.snapshot()
        finished = snapshot.finished()
        if both := {trial for trial in finished if self.statuses.get(trial) == "finished"}:
            self._compare(snapshot.results(both), both, source)
        wanted = (snapshot.statuses.keys() - self.statuses.keys()) | (finished - both)
        self._take_files(source, wanted)
        results = snapshot.results(wanted) if wanted else iter(())
        while batch := list(islice(results, _ROWS_IN_FILE)):
            self.target.append(batch)
        self.statuses.update({trial: snapshot.statuses[trial] for trial in wanted})
        self.origins.update(dict.fromkeys(wanted, source.shown))

    def take_checkpoints(self, sources: Iterable[SourceCampaign]) -> None:
        """They are copied unopened. Only resuming the campaign loads them."""
        for source in sources:
            for trial in filter(TRIAL_ID.fullmatch, source.names("checkpoints")):
                if trial not in self.statuses:
                    self._copy(source, f"checkpoints/{trial}")
        checkpoints = Checkpoints(self.target.folder)
        for trial in checkpoints.trials():
            if self.statuses.get(trial) == "finished":
                checkpoints.discard(trial)

    def take_conclusions(self, source: SourceCampaign) -> None:
        """What a tuning or a plan has written. It holds for a copy, and not for a union."""
        for name in (*TUNING_FILES, *PLAN_FILES, LATEST):
            if (source.store.folder / name).exists():
                self._copy(source, name)

    def _compare(self, results: Iterable[Result], trials: set[str], source: SourceCampaign) -> None:
        own = {result.trial: result for result in self.target.snapshot().results(trials)}
        for result in results:
            if names := _differences(own.get(result.trial, result), result):
                kept = self.origins.get(result.trial, str(self.target.folder))
                self.conflicts.append(
                    Conflict(result.trial, result.name, kept, source.shown, names)
                )

    def _take_files(self, source: SourceCampaign, wanted: set[str]) -> None:
        with_files = set(filter(TRIAL_ID.fullmatch, source.names("artifacts")))
        for trial in wanted & (with_files | self.target.artifacts.trials()):
            folder = f"artifacts/{trial}"
            found = source.files(folder) if trial in with_files else ()
            files = {name.removeprefix(f"{folder}/"): content for name, content in found}
            self.target.artifacts.write(trial, files)
        Logs(self.target.folder).remove(wanted & self.statuses.keys())
        for name in source.names("logs"):
            trial = name.removesuffix(".log")
            if trial in wanted or trial not in self.statuses:
                self._copy(source, f"logs/{name}")
        for name in source.names("recipes"):
            self._copy(source, f"recipes/{name}")

    def _copy(self, source: SourceCampaign, part: str) -> None:
        for name, content in source.files(part):
            if not os.path.lexists(self.target.folder / name):
                with atomically(self.target.folder / name) as file:
                    file.write(content)
                    # A recipe may hold a program.
                    if (source.store.folder / name).stat().st_mode & stat.S_IXUSR:
                        os.fchmod(file.fileno(), os.fstat(file.fileno()).st_mode | stat.S_IXUSR)


def _differences(one: Result, other: Result) -> list[str]:
    """Not what tells of the machine, as a tag may, nor what only one release reports."""
    first, second = columns(one).keys(), columns(other).keys()
    is_same_release = (one.version, one.commit) == (other.version, other.commit)
    compared = first | second if is_same_release else first & second
    compared -= measured(one, other) | {KEPT_COLUMNS["tags"]}
    return [name for name in differing(one, other, is_same_release) if name in compared]


def target_of(root: str | os.PathLike[str], name: str) -> Store:
    try:
        Location.check_name(name)
    except ValueError as error:
        raise InputError(f"name={name}: {error}.") from None
    return Store(root, name)


def merge(folders: Sequence[str | os.PathLike[str]], target: Store) -> Merger:
    """Of two finished results of one trial, the target's stays, or else the first folder's."""
    if not folders:
        raise InputError("name the folders to merge, as in sweep merge a/first b/first name=both.")
    sources = _others([SourceCampaign(folder) for folder in folders], target)
    manifests = [source.store.manifest() for source in sources]
    for source in sources:  # A later format is refused before anything is written.
        source.store.snapshot(columns=())
    existing = [target.manifest()] if target.exists() else []
    if len({bool(manifest.source) for manifest in manifests + existing}) > 1:
        raise InputError(
            "some of these campaigns hold the scores of sweep simulate, which do not mix with "
            "other trials. Merge the two kinds under two names."
        )
    require_own_folders(target)
    with target.lock() as snapshot:
        own = target.manifest() if target.exists() else None
        united = merged_manifest(own, manifests) if manifests else target.manifest()
        _warn_of_disagreement(united, [*manifests, *filter(None, [own])])
        if united != own:
            united.write(target.manifest_path)
        merger = Merger(target, snapshot.statuses)
        if len(sources) == 1 and not snapshot.statuses:
            merger.take_conclusions(sources[0])
        for source in sources:
            merger.take(source)
        merger.take_checkpoints(sources)
        target.compact()
    return merger


def _others(sources: list[SourceCampaign], target: Store) -> list[SourceCampaign]:
    """Each once, and not the target."""
    own, by_folder = target.folder.resolve(), dict[object, SourceCampaign]()
    for source in sources:
        if source.store.folder in own.parents:
            raise InputError(
                f"{target.folder} lies inside {source.shown}, which is to stay as it is. "
                "Choose another root."
            )
        by_folder.setdefault(source.store.folder, source)
    return [source for folder, source in by_folder.items() if folder != own]


def _warn_of_disagreement(united: Manifest, parts: list[Manifest]) -> None:
    if any(part.goal != united.goal for part in parts):
        log.warning("The campaigns differ in their metric or direction. The first one's is kept.")
    for name, versions in united.digests.items():
        if all(len(part.digests.get(name, ())) < len(versions) for part in parts):
            log.warning(
                f"The campaigns used different code or input files for {name.partition('/')[0]}, "
                "so their trials are different trials. Running your command again supersedes "
                "those of any other version."
            )
