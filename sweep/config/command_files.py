"""The files that a command names. Their contents are part of the id, and they reach the workers."""

import ast
import os
import re
import shutil
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from sweep.core.keys import is_path
from sweep.tasks.command import Command, Word
from sweep.usercode.parcels import Parcel

# Such as the start of `--config=solver.ini`.
_BEFORE_A_PATH = re.compile(r"[\w.-]+=|-\w|@|")


def with_files(command: Command, folder: Path) -> Command:
    """Each word that names a file gets that file. Raises ValueError."""
    first, *others = command.words
    words = [Word("", file=_program(first.text, folder)), *(_named(w, folder) for w in others)]
    return replace(command, words=tuple(words))


def with_value_files(
    command: Command, values: Mapping[str, object], home: str, of: Callable[[Path], Parcel]
) -> Command:
    """The same for the words that name a file once their values are in."""
    plain = {name for name, value in values.items() if not isinstance(value, Parcel)}

    def located(word: Word) -> Word:
        if not word.names() or not plain.issuperset(word.names()):
            return word
        start, name = _split(Word(word.filled(values)))
        # A choice such as `fast` stays a word, whatever files there are.
        is_path_like = re.search(r"[./]", name) or any(is_path(f".{n}") for n in word.names())
        file = file_in([home, "."], name) if is_path_like else None
        return word._replace(text=start, file=of(file)) if file else word

    return replace(command, words=tuple(map(located, command.words)))


def names_files_in(command: Command, folder: str) -> bool:
    paths = (_split(word)[1] for word in command.words)
    return any(not Path(path).is_absolute() and file_in([folder], path) for path in paths)


def file_in(folders: Sequence[str | Path], name: str) -> Path | None:
    paths = (Path(folder, os.path.expanduser(name)).absolute() for folder in folders)  # noqa: PTH111
    # Unlike Path.is_file, this takes a name that is too long for one that is absent.
    return next(filter(os.path.isfile, paths), None)


def _program(name: str, folder: Path) -> Parcel:
    own = file_in([folder], name)
    if "/" not in name:
        if not (found := shutil.which(name)):
            advice = "To set a variable, start with env" if "=" in name else "Install it"
            raise ValueError(
                f"there is no program {name} on the PATH. " + (f"Write ./{name}" if own else advice)
            )
        return replace(Parcel.of(Path(found)), installed_as=name)
    if not own:
        raise ValueError(f"there is no file {Path(folder, name)}. Check the path")
    if not os.access(own, os.X_OK):
        raise ValueError(f"{name} is not executable. Run chmod +x on it, or name its interpreter")
    # A virtual environment's Python works only where it is.
    if Path(name).is_absolute() or (own.parent.parent / "pyvenv.cfg").exists():
        return replace(Parcel.of(own), installed_as=str(own))
    return _parcel(own)


def _split(word: Word) -> tuple[str, str]:
    found = _BEFORE_A_PATH.match(word.text)
    start = found[0] if found else ""
    return start, word.text.removeprefix(start)


def _named(word: Word, folder: Path) -> Word:
    for start, name in (("", word.text), _split(word)):
        if not word.names() and (file := file_in([folder], name)):
            return word._replace(text=start, file=_parcel(file))
    start, name = _split(word)
    # A folder can only be pointed to.
    top = name.removeprefix("./").partition("/")[0]
    if "/" in name and top not in ("", ".") and os.path.isdir(folder / top):  # noqa: PTH112
        return word._replace(text=f"{start}{folder.absolute()}/{name}")
    return word


def _parcel(path: Path) -> Parcel:
    """A Python script takes along the modules beside it that it imports."""
    found = [path]
    for script in found:
        found += [
            each for each in dict.fromkeys(_imported(script, path.parent)) if each not in found
        ]
    return Parcel.of(path, tuple(found[1:]))


def _imported(script: Path, folder: Path) -> Iterator[Path]:
    if script.suffix != ".py":
        return
    with suppress(SyntaxError, ValueError, OSError):
        for node in ast.walk(ast.parse(script.read_bytes())):
            names = [each.name for each in node.names] if isinstance(node, ast.Import) else []
            names += [node.module or ""] if isinstance(node, ast.ImportFrom) else []
            for top in filter(None, (name.partition(".")[0] for name in names)):
                yield from folder.glob(f"{top}.py")
                yield from sorted(folder.glob(f"{top}/**/*.py"))
