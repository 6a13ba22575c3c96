"""The example app, swept by us and by its own `--multirun` with the Ray launcher.

Needs `pip install '.[rivals]'`. Both use one private Ray, whose start is not timed. Composing the
configs, starting the workers and keeping each job's folder are timed for both.
"""

import contextlib
import io
import os
import runpy
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from unittest import mock

import sweep
from scripts.benchmark.measuring import Measurement, seconds
from sweep.execution.cluster import connect

APP = Path(__file__).parents[2] / "examples" / "app" / "train.py"
STEPS = 100


def overrides(steps: int) -> list[str]:
    return ["model=small,big", f"optim.steps=range(100,{100 + steps})", "seed=0"]


def ours(steps: int, folder: str) -> None:
    where = [f"root={folder}", "executor=ray", "executor.workers=2", "tracking=none"]
    sweep.run(f"app={APP}", *(f"app.{word}" for word in overrides(steps)), *where)


def multirun(steps: int, folder: str) -> None:
    words = ["--multirun", *overrides(steps), "hydra/launcher=ray", f"hydra.sweep.dir={folder}"]
    with mock.patch.object(sys, "argv", [str(APP), *words]):
        runpy.run_path(str(APP), run_name="__main__")


def measure(steps: int = STEPS) -> Iterator[Measurement]:
    if not find_spec("hydra_plugins"):
        print("Skipped the Hydra app: pip install '.[rivals]' first.")
        return
    times = []
    # The launcher does not send the app's modules to its workers.
    paths = os.pathsep.join(filter(None, [str(APP.parent), os.environ.get("PYTHONPATH")]))
    with mock.patch.dict(os.environ, PYTHONPATH=paths), connect(None, 2, 60):
        for launch in ours, multirun:
            with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stdout(io.StringIO()):
                times.append(seconds(partial(launch, steps, folder)))
                assert len(list(Path(folder).rglob("weights.txt"))) == 2 * steps
    detail = f"{2 * steps} jobs in {times[0]:.1f} s against {times[1]:.1f} s"
    yield Measurement("A Hydra app, times its own multirun on Ray", times[1] / times[0], detail, 1)
