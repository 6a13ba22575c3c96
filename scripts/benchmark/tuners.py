"""Our tuner, irace, Optuna's TPE and random search. Each gives its winner's values."""

import os
import subprocess
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import fmean

import optuna

from scripts.benchmark.tuning_tasks import CONDITIONED_ON, CONDITIONS, Arena
from sweep.config.space import Dimension
from sweep.core.trial import Scalar, Trial
from sweep.tuning.space_tuner import SpaceTuner

Values = dict[str, Scalar]
# Optuna scores every setting on the same few instances.
OPTUNAS_INSTANCES = 4


def searched(tuner: SpaceTuner, run: Callable[[Trial], float]) -> Values:
    scores: dict[str, float] = {}
    for step in tuner.start_search(scores.__getitem__):
        scores |= {
            each.id: run(each) for each in tuner.trials(step.requests) if each.id not in scores
        }
    return tuner.candidates.values(tuner.search.ranking[0])


def ours(arena: Arena) -> Values:
    return searched(arena.tuner, lambda trial: arena.run(trial.cell, trial.replicate))


def with_optuna(sampler: type[optuna.samplers.BaseSampler], arena: Arena) -> Values:
    def objective(trial: optuna.Trial) -> float:
        values: Values = {}
        for dimension in arena.dimensions:
            if CONDITIONS.get(dimension.key) in (None, values.get(CONDITIONED_ON)):
                values[dimension.key] = _suggest(trial, dimension)
        return fmean(arena.score(values, number) for number in range(OPTUNAS_INSTANCES))

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    study = optuna.create_study(direction="maximize", sampler=sampler(seed=arena.seed))
    study.optimize(objective, arena.budget // OPTUNAS_INSTANCES)
    return study.best_params


def _suggest(trial: optuna.Trial, dimension: Dimension) -> Scalar:
    if not (interval := dimension.interval):
        return trial.suggest_categorical(dimension.key, _choices(dimension))
    suggest = trial.suggest_int if interval.is_whole else trial.suggest_float
    return suggest(dimension.key, interval.low, interval.high, log=interval.is_log)


def _choices(dimension: Dimension) -> list[Scalar]:
    return [point[dimension.key].value for point in dimension.axis]


def irace(arena: Arena) -> Values:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "parameters.txt").write_text("".join(map(_parameter, arena.dimensions)))
        for pipe in ("questions", "answers"):
            os.mkfifo(folder / pipe)
        words = [Path(__file__).with_name("irace.R"), name, str(arena.budget), str(arena.seed)]
        with (
            subprocess.Popen(["Rscript", *words], stdout=subprocess.DEVNULL, cwd=name),
            (folder / "questions").open() as questions,
            (folder / "answers").open("w") as answers,
        ):
            for line in questions:
                instance, *pairs = line.split()
                values: Values = {key: _read(text) for key, text in (p.split("=") for p in pairs)}
                if instance == "winner":
                    return values
                print(arena.score(values, int(instance)), file=answers, flush=True)
    raise RuntimeError("irace ended without a winner")


def _read(text: str) -> Scalar:
    return float(text) if text[0].isdecimal() else text


def _parameter(dimension: Dimension) -> str:
    """A line of irace's table of parameters."""
    if interval := dimension.interval:
        kind = ("i" if interval.is_whole else "r") + (",log" if interval.is_log else "")
        domain = f"{interval.low:g}, {interval.high:g}"
    else:
        kind, domain = "c", ", ".join(map(str, _choices(dimension)))
    needed = CONDITIONS.get(dimension.key)
    condition = f' | {CONDITIONED_ON} == "{needed}"' if needed else ""
    return f'{dimension.key} "" {kind} ({domain}){condition}\n'


PEERS = {
    "irace": irace,
    "TPE": partial(with_optuna, optuna.samplers.TPESampler),
    "random search": partial(with_optuna, optuna.samplers.RandomSampler),
}
