"""A `@hydra.main` script, run as `python script.py` would run it, up to the call of its main.

Hydra keeps its state in globals. The script's own are in place only within `entered`.
"""

import importlib
import inspect
import linecache
import os
import sys
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from importlib.util import decode_source
from itertools import islice
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple
from unittest import mock

from sweep.usercode import modules
from sweep.usercode.sources import Source, imported_by, is_library


class Script(NamedTuple):
    source: Source
    # The user's modules that it imports.
    imported: Mapping[str, Source]


@dataclass
class Started:
    """What a script has set up by the time that it calls its main function."""

    script: Script
    module: ModuleType = field(default_factory=lambda: ModuleType("__main__"))
    environment: dict[str, str] = field(default_factory=dict)
    folders: list[str] = field(default_factory=list)
    resolvers: list[str] = field(default_factory=list)
    config_name: str | None = None
    function: Any = None
    hydra: Any = None
    job: Any = None
    store: Any = None
    version_base: Any = None


class _Called(BaseException):
    """No Exception, so that the script does not catch it."""


# Two scripts may each have a module of one name, so only the latest is kept.
_latest: list[Started] = []


def read_script(path: Path) -> Script:
    """Raises ValueError."""
    source = Source(str(path), path.read_bytes())
    script = Script(source, imported_by(source, [str(path.parent), *sys.path]))
    if not any(b"hydra" in each.text for each in (source, *script.imported.values())):
        raise ValueError("it does not use Hydra. For any other script, use program=")
    with entered(script):
        # It may have added folders to the path.
        return script._replace(imported=imported_by(source, sys.path))


@contextmanager
def entered(script: Script) -> Iterator[Started]:
    """Raises ValueError if the script does not get as far as its main function."""
    modules.install(script.imported)
    if not _latest or _latest[0].script != script:
        _start(script)
    with _in_place(_latest[0]):
        yield _latest[0]


def _start(script: Script) -> None:
    from hydra.core.config_store import ConfigStore
    from hydra.core.plugins import Plugins
    from omegaconf import OmegaConf

    for name in _latest.pop().resolvers if _latest else ():
        OmegaConf.clear_resolver(name)
    # They may register configs as they are imported.
    for name in script.imported:
        sys.modules.pop(name, None)
    Plugins.instance()
    started = Started(script, folders=[str(Path(script.source.path).parent)])
    started.store = _copied(ConfigStore.instance().repo)
    started.job = OmegaConf.create()
    environment, folders = dict(os.environ), list(sys.path)
    with _in_place(started), modules.kept_folder():
        _set_up_hydra(started, _run_until_main(started))
        started.environment = dict(os.environ.items() - environment.items())
        started.folders += [each for each in sys.path if each not in folders + started.folders]
    _latest.append(started)


def _run_until_main(started: Started) -> dict[str, Any]:
    """Gives what the script has told `hydra.main`."""

    def stop(**arguments: Any) -> None:
        raise _Called(arguments)

    path, text = started.script.source
    started.module.__file__ = path
    # Hydra's own parser of the command line fails on Python 3.14.
    parser = mock.Mock(**{"parse_args.return_value.experimental_rerun": None})
    entry = importlib.import_module("hydra.main")
    try:
        # Tracebacks show its lines, also where the file is not.
        linecache.cache[path] = len(text), None, decode_source(text).splitlines(True), path
        with mock.patch.multiple(entry, get_args_parser=lambda: parser, _run_hydra=stop):
            exec(compile(text, path, "exec"), vars(started.module))
    except _Called as called:
        return dict(called.args[0])
    except (Exception, SystemExit) as error:
        paths = {path, *(source.path for source in started.script.imported.values())}
        place = modules.place_of(error, paths)
        raise ValueError(f"starting it failed{place}: {error!r}. Mend the script") from None
    raise ValueError("it calls no function that has @hydra.main. End it with such a call")


def _set_up_hydra(started: Started, told: Mapping[str, Any]) -> None:
    from hydra import version
    from hydra._internal.hydra import Hydra

    started.function, started.config_name = told["task_function"], told["config_name"]
    code = getattr(inspect.unwrap(started.function), "__code__", None)
    file = code.co_filename if code else started.script.source.path
    started.version_base = version.getbase()
    started.hydra = Hydra.create_main_hydra_file_or_module(
        file, None, told["config_path"], Path(file).stem
    )


@contextmanager
def _in_place(started: Started) -> Iterator[None]:
    from hydra.core.config_store import ConfigStore
    from hydra.core.global_hydra import GlobalHydra
    from hydra.core.utils import JobRuntime
    from hydra.version import VersionBase
    from omegaconf import OmegaConf

    replaced = [
        (ConfigStore, "store", _storing(ConfigStore.instance().repo)),
        (ConfigStore.instance(), "repo", started.store),
        (GlobalHydra.instance(), "hydra", started.hydra),
        (JobRuntime(), "conf", started.job),
        (OmegaConf, "register_new_resolver", staticmethod(_registering(started))),
        (sys, "argv", [started.script.source.path]),
        (sys, "path", [*started.folders, *sys.path]),
    ]
    base = VersionBase.instance()
    replaced.append((base, "version_base", started.version_base or base.version_base))
    with ExitStack() as stack:
        for owner, name, value in replaced:
            stack.enter_context(mock.patch.object(owner, name, value))
        stack.enter_context(mock.patch.dict(os.environ, started.environment))
        stack.callback(sys.modules.__setitem__, "__main__", sys.modules["__main__"])
        sys.modules["__main__"] = started.module
        yield


def _storing(outer: dict[str, Any]) -> Callable[..., None]:
    """A library is imported only once, so the configs that it stores must outlast the script."""
    from hydra.core.config_store import ConfigStore

    original = ConfigStore.store

    def store(self: Any, *arguments: Any, **keywords: Any) -> None:
        original(self, *arguments, **keywords)
        if _is_importing_library():
            with mock.patch.object(self, "repo", outer):
                original(self, *arguments, **keywords)

    return store


def _registering(started: Started) -> Callable[..., None]:
    """The script's code may run several times in one process."""
    from omegaconf import OmegaConf

    original = OmegaConf.register_new_resolver

    def register(name: str, *arguments: Any, **keywords: Any) -> None:
        if not OmegaConf.has_resolver(name) and not _is_importing_library():
            started.resolvers.append(name)
        keywords["replace"] = True
        original(name, *arguments, **keywords)

    return register


def _is_importing_library() -> bool:
    tops = (frame for frame, _ in traceback.walk_stack(None) if frame.f_code.co_name == "<module>")
    return any(is_library(frame.f_globals.get("__name__", "")) for frame in islice(tops, 1))


def _copied(store: dict[str, Any]) -> dict[str, Any]:
    return {name: _copied(each) if isinstance(each, dict) else each for name, each in store.items()}
