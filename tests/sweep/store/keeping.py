"""Users' code that keeps files and curves. Tests copy it into their folder."""

import os
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

import engine
import sweep


def train(rate, seed):
    trial = sweep.current_trial()
    with ThreadPoolExecutor(2) as threads:
        steps = (3, 1, 2)
        list(threads.map(lambda n: sweep.current_trial().log(n, loss=rate / n, lr=n), steps))
    (trial.folder / "deep").mkdir()
    (trial.folder / "deep" / "model.txt").write_text(f"{trial.id} {trial.replicate} {trial.seed}")
    if Path("armed").exists():
        (trial.folder / "dump.txt").touch()
        trial.log(9, loss=99)
        raise ValueError("on purpose")
    return {"loss": rate / 4, "given": seed, "val/loss": 1, "val_loss": 2, "kind": "tree"}


def odd(how):
    trial = sweep.current_trial()
    if how == "links":
        (trial.folder / "secret").symlink_to(Path("keeping.py").resolve())
        (trial.folder / "outside").symlink_to(Path.cwd())
        (trial.folder / "..\\a\n").write_text("odd")
        (trial.folder / "latest").symlink_to("..\\a\n")
        os.mkfifo(trial.folder / "pipe")
    elif how == "bytes":
        with (trial.folder / "big").open("wb") as file:
            file.truncate(200_000_001)
    elif how == "files":
        for number in range(1001):
            (trial.folder / str(number)).touch()
    elif how == "points":
        for step in range(101):
            trial.log(step, **dict.fromkeys(map(str, range(1000)), 1))
    elif how == "text":
        trial.log(1, loss="0.5")
    return 1


def plain(x):
    return {"has_mlflow": "mlflow" in sys.modules}


def tracked(x):
    import mlflow
    from mlflow import log_metric

    mlflow.set_experiment("mine")
    with mlflow.start_run(tags={"team": "a"}):
        mlflow.log_param("depth", x)
        mlflow.log_params({"replicate": "mine"})
        log_metric("val/loss", 3 * x)
        log_metric("val/loss", 2 * x)
        mlflow.log_metrics({"accuracy": 0.5}, step=7)
        mlflow.log_text("hello", "notes/a.txt")
    mlflow.set_tags({"trial": "mine", "colour": "red"})
    mlflow.log_dict({"x": x}, "config.json")
    mlflow.log_artifact("keeping.py", "code")
    return x


class Slow(engine.Algorithm):
    """Each step outlasts a turn, once tests have shortened that."""

    def start(self, problem, rng):
        return engine.Search(rng=rng)

    def advance(self, problem, search, steps):
        candidates = problem.sample(1, np.random.default_rng(search.steps))
        search.record(candidates, problem.score(candidates)[:, 0])
        trial = sweep.current_trial()
        trial.log(search.steps, square=search.steps**2)
        with (trial.folder / "steps.txt").open("a") as file:
            file.write(str(search.steps))
        time.sleep(0.001)
        search.done = search.steps == 3
