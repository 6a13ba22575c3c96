"""Turns a trial's own calls of MLflow to the trial. Only the trial ever imports MLflow."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any


@contextmanager
def captured_mlflow_calls(keep_address: bool = False) -> Iterator[None]:
    """With `keep_address`, a tracking URI that is set in the block stays set after it."""
    with ExitStack() as stack:

        def capture() -> None:
            from sweep.tasks.mlflow_store import redirected

            stack.enter_context(redirected(keep_address))

        if "mlflow" in sys.modules:
            capture()
        else:
            watcher = _ImportWatcher(capture)
            sys.meta_path.insert(0, watcher)
            stack.callback(watcher.leave)
        yield


class _ImportWatcher:
    """Calls back as soon as MLflow has been imported, before the importer can use it."""

    def __init__(self, on_import: Callable[[], None]) -> None:
        self._on_import = on_import

    def leave(self) -> None:
        if self in sys.meta_path:
            sys.meta_path.remove(self)

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path, target) if name == "mlflow" else None
        if spec and spec.loader:
            loader: Any = spec.loader

            def execute(module: ModuleType) -> None:
                del loader.exec_module
                loader.exec_module(module)
                if self in sys.meta_path:
                    self._on_import()

            loader.exec_module = execute
        return spec
