"""The same short trials through Hydra's multirun on Ray, and through Ray Tune.

Needs `pip install '.[rivals]'`. All three use one private Ray, whose start is not timed.
"""

import contextlib
import functools
import io
import sys
import tempfile
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from unittest import mock

import hydra

from scripts.benchmark.campaigns import SHORT_TRIALS, run_alone, time_campaign
from scripts.benchmark.measuring import Measurement, seconds
from sweep.config.scheduler import schedule_campaign
from sweep.core.trial import Cell
from sweep.execution.cluster import connect


def run_trial(cell: Cell, config: Any) -> dict[str, float]:
    return {"fitness": run_alone(cell, config["replicate"])}


def hydra_multirun(cell: Cell, trials: int, folder: str) -> None:
    Path(folder, "trial.yaml").write_text("replicate: 0\n")
    words = ["-m", f"replicate=range({trials})", "hydra/launcher=ray", f"hydra.sweep.dir={folder}"]
    words += ["hydra/hydra_logging=disabled", "hydra/job_logging=disabled"]

    @hydra.main(folder, "trial", version_base="1.3")
    def task(config: Any) -> object:
        return run_trial(cell, config)

    with mock.patch.object(sys, "argv", ["trial", *words]):
        task()


def ray_tune(cell: Cell, trials: int, folder: str) -> None:
    from ray import tune

    results = tune.Tuner(
        functools.partial(run_trial, cell),
        param_space={"replicate": tune.grid_search(range(trials))},
        tune_config=tune.TuneConfig(reuse_actors=True),
        run_config=tune.RunConfig(storage_path=folder, verbose=0),
    ).fit()
    assert not results.errors


def measure() -> Iterator[Measurement]:
    if not find_spec("hydra_plugins"):
        print("Skipped the rivals: pip install '.[rivals]' first.")
        return
    trials = schedule_campaign(SHORT_TRIALS).trials
    with connect(None, 2, 60):
        ours, theirs = time_campaign(SHORT_TRIALS, 2), {}
        for rival in hydra_multirun, ray_tune:
            with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stdout(io.StringIO()):
                run = functools.partial(rival, trials[0].cell, len(trials), folder)
                theirs[rival.__name__] = seconds(run)
    detail = f"{ours:.1f} s against " + ", ".join(f"{n} {s:.0f} s" for n, s in theirs.items())
    yield Measurement("Throughput, times the faster rival", min(theirs.values()) / ours, detail, 5)
