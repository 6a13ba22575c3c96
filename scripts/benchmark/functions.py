"""The regret of our tuner and of Optuna's samplers on Branin's and Hartmann's functions.

The rule: regrets below `SOLVED` count as equal. We are ahead of a peer if a one-sided Mann-Whitney
test at 5% puts our regrets lower, and level with it unless that test puts them higher.
"""

import math
from collections.abc import Iterator
from importlib.util import find_spec
from itertools import product

import numpy as np
import optuna
from scipy import stats

from scripts.benchmark.measuring import Measurement

SOLVED, BUDGETS, SEEDS = 1e-4, (50, 200), range(100, 120)
# Optuna's Gaussian process is slow, so it gets the first few seeds.
SEEDS_OF_GP = {50: SEEDS[:8], 200: SEEDS[:3]}
_STEEPNESS = np.array(
    [
        [10, 3, 17, 3.5, 1.7, 8],
        [0.05, 10, 17, 0.1, 8, 14],
        [3, 3.5, 1.7, 10, 17, 8],
        [17, 8, 0.05, 10, 0.1, 14],
    ]
)
_CENTRES = 1e-4 * np.array(
    [
        [1312, 1696, 5569, 124, 8283, 5886],
        [2329, 4135, 8307, 3736, 1004, 9991],
        [2348, 1451, 3522, 2883, 3047, 6650],
        [4047, 8828, 8732, 5743, 1091, 381],
    ]
)


def branin(a: float, b: float) -> float:
    """Less its minimum, as is the next."""
    valley = b - 5.1 * a**2 / (4 * math.pi**2) + 5 * a / math.pi - 6
    return valley**2 + 10 * (1 - 1 / (8 * math.pi)) * math.cos(a) + 10 - 0.39788735


def hartmann(a: float, b: float, c: float, d: float, e: float, f: float) -> float:
    distances = (_STEEPNESS * np.square(np.array([a, b, c, d, e, f]) - _CENTRES)).sum(axis=1)
    return float(3.32236802 - np.exp(-distances) @ [1, 1.2, 3, 3.2])


FUNCTIONS = {branin: {"a": (-5, 10), "b": (0, 15)}, hartmann: dict.fromkeys("abcdef", (0, 1))}


def ours(function, budget: int, seed: int) -> float:
    from scripts.benchmark.tuners import searched
    from sweep.config.request import read_request
    from sweep.tuning.space_tuner import SpaceTuner

    words = [f"function.{name}=interval{ends}" for name, ends in FUNCTIONS[function].items()]
    words += [f"function={__name__}.{function.__name__}", f"tune.budget={budget}", f"seed={seed}"]
    tuner = SpaceTuner(read_request(words)[0])
    best = searched(tuner, lambda trial: -function(**trial.cell.task.arguments))
    return function(*best.values())


def of_optuna(
    sampler: type[optuna.samplers.BaseSampler], function, budget: int, seed: int
) -> float:
    def objective(trial: optuna.Trial) -> float:
        return function(*(trial.suggest_float(k, *ends) for k, ends in FUNCTIONS[function].items()))

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    study = optuna.create_study(sampler=sampler(seed=seed))
    study.optimize(objective, budget)
    return study.best_value


def p_of_lower(regrets: list[float], others: list[float]) -> float:
    floored = (np.maximum(each, SOLVED) for each in (regrets, others))
    return float(stats.mannwhitneyu(*floored, alternative="less").pvalue)


def measure() -> Iterator[Measurement]:
    for function, budget in product(FUNCTIONS, BUDGETS):
        title = f"{function.__name__}, {budget}: p-value of"
        own = [ours(function, budget, seed) for seed in SEEDS]
        tpe = [of_optuna(optuna.samplers.TPESampler, function, budget, seed) for seed in SEEDS]
        detail = f"median regrets of {np.median(own):.2g} and {np.median(tpe):.2g}"
        yield Measurement(f"{title} being ahead of TPE", p_of_lower(own, tpe), detail, at_most=0.05)
        if find_spec("torch"):
            seeds = SEEDS_OF_GP[budget]
            gp = [of_optuna(optuna.samplers.GPSampler, function, budget, seed) for seed in seeds]
            detail = f"median regrets of {np.median(own):.2g} and {np.median(gp):.2g}"
            yield Measurement(
                f"{title} being behind GP", p_of_lower(gp, own), detail, at_least=0.05
            )
