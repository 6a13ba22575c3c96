"""A race against the full grid, and against Optuna's TPE on the same budget.

Races and TPE see other instances than the full grid does, and all winners are judged on yet others.
"""

import statistics
import tempfile
from collections.abc import Iterator
from functools import cache

import optuna
from scipy import stats

from scripts.benchmark.campaigns import run_alone
from scripts.benchmark.measuring import Measurement
from sweep.campaigns.datasets import load_dataset
from sweep.campaigns.session import Session
from sweep.campaigns.tuning.grid_race import GridRace
from sweep.config.planner import plan_campaign
from sweep.core.keys import is_search_key
from sweep.store.campaign import Store

GRID = ["experiment=tuning", "network.nodes=21", "algorithm.evaluations=3000", "replicates=30"]
REPEATS, TPE_REPLICATES = 10, 5

fitness = cache(run_alone)


def tpe(grid_race: GridRace, seed: int) -> int:
    """Each suggestion is scored on the same few replicates, and is charged for them."""
    keys, cells = (
        list(filter(is_search_key, grid_race.plan.axes)),
        [row[0] for row in grid_race.cells],
    )
    number = {tuple(cell.settings[key] for key in keys): n for n, cell in enumerate(cells)}
    choices = {key: list(dict.fromkeys(cell.settings[key] for cell in cells)) for key in keys}

    def objective(trial: optuna.Trial) -> float:
        cell = cells[number[tuple(trial.suggest_categorical(key, choices[key]) for key in keys)]]
        return statistics.mean(fitness(cell, replicate) for replicate in range(TPE_REPLICATES))

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    study = optuna.create_study(direction="maximize", sampler=optuna.samplers.TPESampler(seed=seed))
    study.optimize(objective, grid_race.race.budget // TPE_REPLICATES)
    return number[tuple(study.best_params[key] for key in keys)]


def measure() -> Iterator[Measurement]:
    with tempfile.TemporaryDirectory() as root:
        full, judge, *repeats = (
            GridRace(
                plan_campaign(
                    [*GRID, f"seed={seed}", f"root={root}", f"name={seed}", "tracking=none"]
                )
            )
            for seed in range(REPEATS + 2)
        )
        with Session([each.plan for each in (full, *repeats)]) as session:
            session.run([full.plan])
            raced = [grid_race.run(session)[0].setting for grid_race in repeats]
        means = {cell.id: cell.estimate().mean for cell in load_dataset(Store.of(full.plan)).cells}
    best = max(range(len(full.cells)), key=lambda setting: means[full.cells[setting][0].id])

    def fresh(setting: int) -> list[float]:
        return [fitness(judge.cells[setting][0], replicate) for replicate in range(30)]

    def figure(name: str, winners: list[int], at_least: float) -> Measurement:
        tests = [stats.ttest_rel(fresh(each), fresh(best)) for each in winners if each != best]
        behind = sum(test.statistic < 0 and test.pvalue < 0.05 for test in tests)
        loss = statistics.mean(fresh(best)) - statistics.mean(v for w in winners for v in fresh(w))
        detail = f"of {REPEATS}; {winners.count(best)} the very same; mean loss {loss:.4f}"
        return Measurement(
            f"{name} level with the full grid's best", REPEATS - behind, detail, at_least
        )

    share = max(len(grid_race.trials) for grid_race in repeats) / full.race.full_size
    yield Measurement(
        "A race's share of the trials", share, f"{len(full.cells)} settings", at_most=0.2
    )
    yield figure("Races", raced, 9)
    yield figure("TPE runs", [tpe(each, seed) for seed, each in enumerate(repeats)], float("-inf"))
