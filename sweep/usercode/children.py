"""Lets the processes that a trial starts, such as a spawned pool's, find users' code."""

import pickle
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from multiprocessing import spawn
from multiprocessing.reduction import ForkingPickler
from pathlib import Path
from types import FunctionType
from typing import Any
from unittest import mock

import cloudpickle

from sweep.usercode import modules

# The text that was hashed runs under its own file's name, so that it finds the data beside it.
_STAND_IN = """\
__file__ = {path!r}
if "__path__" in globals():
    __path__.append({folder!r})
exec(compile({text!r}, __file__, "exec"))
"""
_preparation = spawn.get_preparation_data


@contextmanager
def shared_with_children(folder: Path) -> Iterator[None]:
    """Puts the modules in a folder on `sys.path`, which multiprocessing and joblib hand on."""
    for name, (path, text) in modules.installed().items():
        place = folder.joinpath(*name.split("."))
        file = place / "__init__.py" if Path(path).stem == "__init__" else place.with_suffix(".py")
        file.parent.mkdir(parents=True, exist_ok=True)
        stand_in = _STAND_IN.format(path=path, folder=str(Path(path).parent), text=text)
        file.write_text(stand_in, encoding="utf-8")
    sys.path.insert(0, str(folder))
    try:
        with (
            mock.patch.object(ForkingPickler, "reducer_override", _by_value, create=True),
            mock.patch.object(spawn, "get_preparation_data", _without_main),
        ):
            yield
    finally:
        with suppress(ValueError):
            sys.path.remove(str(folder))


def _without_main(name: str) -> dict[str, Any]:
    """A spawned child would run the main script again, and with it perhaps the campaign."""
    return {key: value for key, value in _preparation(name).items() if "main" not in key}


def _by_value(pickler: Any, value: Any) -> Any:
    """No other process can import what a notebook or a script defined."""
    if isinstance(value, FunctionType | type) and value.__module__ == "__main__":
        return _received, (cloudpickle.dumps(value),)
    return NotImplemented


def _received(frozen: bytes) -> Any:
    # The answer may hold such objects too.
    ForkingPickler.reducer_override = _by_value  # type: ignore[method-assign]
    return pickle.loads(frozen)
