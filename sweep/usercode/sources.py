"""Finds users' modules on disk, and reads their texts and imports without running them."""

import ast
import importlib
import sys
import sysconfig
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from importlib.machinery import PathFinder
from pathlib import Path
from typing import NamedTuple

from sweep.support.files import digest

_MAX_BYTES = 16 * 2**20
_NEVER_REPLACED = {"engine", "sweep", "__main__", *sys.stdlib_module_names}


class Source(NamedTuple):
    path: str
    text: bytes


def home_of(top: str, folders: list[str]) -> Path | None:
    """The first of the folders that holds this module or package."""
    importlib.invalidate_caches()
    if top in _NEVER_REPLACED:
        return None
    for folder in folders:
        home = Path(folder).resolve()
        if PathFinder.find_spec(top, [str(home)]):
            return home
    return None


def gather(top: str, home: Path, follow_imports: bool) -> dict[str, Source]:
    """A module or package, and those beside it that it imports."""
    sources: dict[str, Source] = {}
    waiting, seen, size = [top], {top}, 0
    while waiting:
        for name, path in _files(waiting.pop(), home):
            sources[name] = Source(str(path), path.read_bytes() if path.exists() else b"")
            size += len(sources[name].text)
            if size > _MAX_BYTES:
                raise ValueError("its code is over 16 MB. Move what the sweep needs to a module")
            if follow_imports:
                new = imports_of(sources[name]) - seen
                seen |= new
                waiting += [each for each in sorted(new) if _is_own(each, home)]
    return sources


def imported_by(source: Source, folders: Iterable[str]) -> dict[str, Source]:
    return own_modules(imports_of(source), folders)


def own_modules(tops: Iterable[str], folders: Iterable[str]) -> dict[str, Source]:
    """Those of these modules that are the user's, and all that they import. Raises ValueError."""
    places = (Path(folder).resolve() for folder in folders)
    homes = [home for home in places if not {"site-packages", "dist-packages"} & set(home.parts)]
    sources: dict[str, Source] = {}
    waiting, seen = set(tops), set()
    while waiting:
        seen.add(top := waiting.pop())
        if home := next((each for each in homes if _is_own(top, each)), None):
            found = gather(top, home, follow_imports=False)
            waiting |= {name for source in found.values() for name in imports_of(source)} - seen
            sources |= found
    return dict(sorted(sources.items()))


def digest_of(sources: Mapping[str, Source]) -> str:
    return digest(repr(sorted((module, source.text) for module, source in sources.items())))


def is_library(module: str) -> bool:
    """Whether an imported module is part of an installed package."""
    file = getattr(sys.modules.get(module), "__file__", None)
    return bool(file) and is_installed(Path(str(file)))


def is_installed(home: Path) -> bool:
    return any(home.is_relative_to(sysconfig.get_path(kind)) for kind in ("purelib", "platlib"))


def top_module(name: str) -> str:
    return name.partition(".")[0]


def _is_own(top: str, home: Path) -> bool:
    # A bare folder, such as data/, loses to any installed package of its name.
    regular = (home / f"{top}.py").exists() or (home / top / "__init__.py").exists()
    bare = (home / top).is_dir() and not getattr(PathFinder.find_spec(top), "origin", None)
    return top not in _NEVER_REPLACED and (regular or bare)


def _files(top: str, home: Path) -> Iterator[tuple[str, Path]]:
    if (home / f"{top}.py").exists() and not (home / top / "__init__.py").exists():
        yield top, home / f"{top}.py"
        return
    files = set((home / top).rglob("*.py"))
    folders = {folder for file in files for folder in file.parents if home in folder.parents}
    for path in sorted(files | {folder / "__init__.py" for folder in folders}):
        parts = path.relative_to(home).with_suffix("").parts
        yield ".".join(parts).removesuffix(".__init__"), path


@cache
def imports_of(source: Source) -> frozenset[str]:
    """Any edit asks this of every module that is loaded."""
    return frozenset(_parsed_imports(source))


def _parsed_imports(source: Source) -> Iterator[str]:
    try:
        tree = ast.parse(source.text, source.path)
    except (SyntaxError, ValueError):
        return  # Importing it says where.
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (top_module(alias.name) for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
            yield top_module(node.module)
