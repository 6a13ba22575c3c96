"""Users' own modules. Each is read once, and that text is hashed, run here and sent to workers.

So an edit during a campaign cannot mix two versions, and workers need no shared files.
"""

import importlib.util
import json
import os
import sys
import traceback
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from importlib.abc import MetaPathFinder, SourceLoader
from importlib.machinery import ModuleSpec, SourceFileLoader
from importlib.readers import FileReader
from pathlib import Path
from pkgutil import resolve_name
from types import ModuleType
from typing import Any, NamedTuple

from engine.core.spelling import suggest
from sweep.usercode.sources import (
    Source,
    digest_of,
    gather,
    home_of,
    imports_of,
    is_installed,
    top_module,
)

# The made-up module that holds the objects which have no file.
IN_MEMORY = "in_memory"
_FROZEN = ".pickle"
_LOADER = """
import pickle
_PICKLES = {pickles!r}
def __getattr__(name):
    if name not in _PICKLES:
        raise AttributeError(name)
    return globals().setdefault(name, pickle.loads(_PICKLES[name]))
"""


class Loaded(NamedTuple):
    """A user's class or function, and a digest of the code behind it."""

    value: Any
    digest: str


class Frozen(NamedTuple):
    """An object that has no file."""

    pickled: bytes
    digest: str
    # The user's modules that it leans on.
    modules: tuple[str, ...]


class Shipment(NamedTuple):
    """What a worker needs of users' code: its texts, and each `module.name` that was loaded."""

    sources: dict[str, Source]
    references: frozenset[str]


class _Importer(MetaPathFinder, SourceLoader):  # type: ignore[misc]
    """Imports modules from the texts that were read, and not from their files."""

    def __init__(self) -> None:
        self.sources: dict[str, Source] = {}

    def find_spec(self, name: str, path: Any, target: Any = None) -> ModuleSpec | None:
        return importlib.util.spec_from_loader(name, self) if name in self.sources else None

    def get_filename(self, name: str) -> str:
        return self.sources[name].path

    def get_data(self, path: str) -> bytes:
        texts = (source.text for source in self.sources.values() if source.path == path)
        return next(texts, None) or b""

    def get_resource_reader(self, name: str) -> FileReader:
        return FileReader(SourceFileLoader(name, self.get_filename(name)))

    def exec_module(self, module: ModuleType) -> None:
        with kept_folder():
            super().exec_module(module)


_importer = _Importer()
# The folder in which each module or package was last found, and the texts behind it.
_homes: dict[str, tuple[Path, dict[str, Source]]] = {}
# The objects that have no file, by name.
_held: dict[str, Frozen] = {}
_references: set[str] = set()


@contextmanager
def kept_folder() -> Iterator[None]:
    """For a block that runs users' code. Paths that we were given start at the current folder."""
    folder = Path.cwd()
    try:
        yield
    finally:
        os.chdir(folder)


def installed() -> dict[str, Source]:
    """The texts of the users' modules that are loaded, to send to workers."""
    return dict(_importer.sources)


def shipment() -> Shipment:
    return Shipment(installed(), frozenset(_references))


def receive(code: Shipment) -> None:
    install(code.sources)
    _references.update(code.references)


def preload(settings: Iterable[object]) -> None:
    """Import the code that these values name. If that fails, its trial will say why."""
    for reference in _references.intersection(settings):
        with suppress(Exception, SystemExit), kept_folder():
            resolve_name(reference)


def install(sources: Mapping[str, Source]) -> None:
    """Make these texts what their modules import as, in place of any imported before."""
    if _importer not in sys.meta_path:
        sys.meta_path.insert(0, _importer)
    known = _importer.sources
    changed = {top_module(name) for name, source in sources.items() if known.get(name) != source}
    known.update(sources)
    stale: set[str] = set()
    # A module that imports a changed one may hold names from it.
    while changed:
        stale |= changed
        importers = [name for name in known if stale.intersection(imports_of(known[name]))]
        changed = {top_module(name) for name in importers} - stale
    for name in [name for name in sys.modules if top_module(name) in stale]:
        del sys.modules[name]


def is_reference(value: object) -> bool:
    """Whether a setting has the form `module.name`."""
    return isinstance(value, str) and "." in value and all(map(str.isidentifier, value.split(".")))


def load(reference: str, *folders: str) -> Loaded:
    """What `module.name` refers to. Raises ValueError."""
    top, _, name = reference.partition(".")
    _references.add(reference)
    if top == IN_MEMORY:
        _thaw(name, folders)
    if top == IN_MEMORY and name in _held:
        return Loaded(resolve_name(reference), _held[name].digest)
    if top in (IN_MEMORY, "__main__"):
        raise ValueError(
            "this names an object of a script or a notebook. Pass the object itself in a dict, as "
            f"in sweep.run({{'problem': {name}}}), or move it to a module"
        )
    home = home_of(top, [*folders, ".", *sys.path])
    if home is None:
        raise ValueError(
            f"no module '{top}' of your own. Put {top}.py beside the campaign file or in the "
            "current folder, or list its folder under module_path in the campaign file"
        )
    # An installed package is only hashed. It may have compiled parts, so workers need their own.
    is_own = not is_installed(home)
    sources = gather(top, home, follow_imports=is_own)
    if is_own:
        install(sources)
        _homes[top] = home, sources
    module, _, name = reference.rpartition(".")
    try:
        with kept_folder():
            owner = resolve_name(module)
    except (Exception, SystemExit) as error:
        place = place_of(error, {source.path for source in sources.values()})
        raise ValueError(f"importing it failed{place}: {error!r}. Mend the module") from None
    if not hasattr(owner, name):
        raise ValueError(f"{module} has no '{name}'. {suggest(name, vars(owner))}")
    return Loaded(getattr(owner, name), digest_of(sources))


def place_of(error: BaseException, paths: set[str]) -> str:
    """The last line of these files that led to the error, as " at FILE, line N"."""
    frames = [f for f in traceback.extract_tb(error.__traceback__) if f.filename in paths]
    return f" at {frames[-1].filename}, line {frames[-1].lineno}" if frames else ""


def hold(name: str, frozen: Frozen) -> str:
    """Put a pickled object in the made-up module. Gives its `module.name`."""
    _held[name] = frozen
    # Each is unpickled when it is first asked for, so a stale one cannot spoil the others.
    pickles = {name: each.pickled for name, each in _held.items()}
    text = _LOADER.format(pickles=pickles)
    install({IN_MEMORY: Source(f"<{IN_MEMORY}>", text.encode())})
    return f"{IN_MEMORY}.{name}"


def frozen_file(reference: str) -> tuple[str, bytes] | None:
    """The name and contents of a file from which `load` takes an object that has no module."""
    top, _, name = reference.partition(".")
    if top != IN_MEMORY or name not in _held:
        return None
    pickled, *rest = _held[name]
    return reference + _FROZEN, json.dumps([*rest, sys.version_info[:2]]).encode() + b"\n" + pickled


def _thaw(name: str, folders: Sequence[str]) -> None:
    paths = (Path(folder, f"{IN_MEMORY}.{name}{_FROZEN}") for folder in folders)
    if not (path := next(filter(Path.is_file, paths), None)):
        return
    header, _, pickled = path.read_bytes().partition(b"\n")
    its_digest, needed, (major, minor) = json.loads(header)
    if (major, minor) != sys.version_info[:2]:
        raise ValueError(f"only Python {major}.{minor} can run this frozen object. Use that")
    for module in needed:
        ship(module, *folders)
    hold(name, Frozen(pickled, its_digest, tuple(needed)))


def behind(reference: str) -> list[tuple[Path, dict[str, Source]]]:
    """The user's own texts that a loaded `module.name` stands on, and the folders they are in."""
    top, _, name = reference.partition(".")
    needed = _held[name].modules if top == IN_MEMORY and name in _held else [top]
    return [_homes[each] for each in map(top_module, needed) if each in _homes]


@contextmanager
def borrowed() -> Iterator[None]:
    """The code that is loaded in this block replaces none of the caller's for good."""
    tables: list[dict[str, Any]] = [_importer.sources, _homes, _held]
    before, imported = list(map(dict, tables)), dict(sys.modules)
    try:
        yield
    finally:
        tops = set(map(top_module, _importer.sources))
        for name in [name for name in sys.modules if top_module(name) in tops]:
            del sys.modules[name]
        sys.modules.update({k: v for k, v in imported.items() if top_module(k) in tops})
        for table, earlier in zip(tables, before, strict=True):
            table.clear()
            table.update(earlier)


def is_on_disk(module: str) -> bool:
    return home_of(top_module(module), [".", *sys.path]) is not None


def ship(module: str, *folders: str) -> str:
    """Have workers sent a user's own module, and give its digest. Raises ValueError for others."""
    top = top_module(module)
    home = home_of(top, [*folders, ".", *sys.path])
    if home is None or is_installed(home):
        raise ValueError(f"{top} is not a module of the user's")
    sources = gather(top, home, follow_imports=True)
    install(sources)
    _homes[top] = home, sources
    return digest_of(sources)


def folder_of(reference: str) -> Path | None:
    """Where `load` found `module.name`, unless that is an installed package."""
    return _homes.get(top_module(reference), (None,))[0]
