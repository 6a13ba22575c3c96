"""Our differential evolution and particle swarm: against pygmo's, and their share in the simulator.

It also times the copies in `Problem.score`, and each algorithm. All times are processor times.
"""

import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cache, partial
from importlib.util import find_spec
from typing import Any

import numpy as np
from scipy import optimize, stats

from engine.core.arrays import Floats
from engine.core.problem import Problem
from scripts.benchmark.measuring import Measurement, medians
from scripts.benchmark.peer_optimisers import EVALUATIONS, TimedObjective, run_pygmo
from scripts.benchmark.peers import BUDGET
from sweep.config.scheduler import schedule_campaign
from sweep.core.trial import Trial

# Ours is level if the 95% interval of its lead lies above minus the margin. Ten instances left the
# intervals wider than that, and led to the way that `de` treats the box's walls. These are others.
MARGIN, INSTANCES = 0.003, 40
INSTANCE = ["seed=201", "objective.phi=10", f"replicates={INSTANCES}", *BUDGET.split()]

# The same variant and parameters in pygmo, whose variant 7 is rand/1/bin.
_RAND_1_BIN: dict[str, Any] = {"variant": 7, "ftol": 0, "xtol": 0}
CLASSIC = "algorithm=de algorithm.variant=classic"
TWINS = {
    CLASSIC: partial(run_pygmo, name="de", F=0.5, CR=0.9, **_RAND_1_BIN),
    "algorithm=de": partial(run_pygmo, name="sade", variant_adptv=1, **_RAND_1_BIN),
    "algorithm=pso": partial(run_pygmo, name="pso_gen", neighb_param=2),
}


@cache
def trials(words: str, nodes: int = 21) -> list[Trial]:
    return schedule_campaign([*INSTANCE, f"network.nodes={nodes}", *words.split()]).trials


def solve(trial: Trial, problem: Problem) -> Any:
    algorithm = trial.cell.task.algorithm
    search = algorithm.start(problem, trial.streams.generator("search"))
    algorithm.advance(problem, search, EVALUATIONS)
    return search


def processor_seconds(work: Callable[[], object], calls: int = 1) -> float:
    start = time.process_time()
    for _ in range(calls):
        work()
    return (time.process_time() - start) / calls


def run_scipy(objective: TimedObjective, seed: int, population: int) -> None:
    """The classic variant, in whole generations and without a final polish."""
    lower, upper = objective.bounds
    rng = np.random.default_rng(seed)
    optimize.differential_evolution(
        lambda columns: objective.loss(columns.T),
        optimize.Bounds(lower, upper),
        strategy="rand1bin",
        mutation=0.5,
        recombination=0.9,
        init=rng.uniform(lower, upper, (population, len(lower))),
        maxiter=EVALUATIONS // population - 1,
        tol=0,
        polish=False,
        updating="deferred",
        vectorized=True,
        seed=rng,
    )


def lead(name: str, population: int, library: str, peer: Callable[..., None]) -> Measurement:
    def both(trial: Trial, seed: int) -> tuple[float, float]:
        problem = trial.build()
        theirs = TimedObjective(problem, lambda candidates: problem.evaluate(candidates)[:, 0])
        peer(theirs, seed, population=population)
        ours = solve(trial, problem)
        assert theirs.evaluations <= ours.evaluations == EVALUATIONS
        return ours.fitness, theirs.best

    sized = trials(f"{name} algorithm.population={population}")
    ours, theirs = np.array(list(map(both, sized, range(INSTANCES)))).T
    mean, error = (
        np.mean(ours - theirs),
        stats.t.ppf(0.975, INSTANCES - 1) * stats.sem(ours - theirs),
    )
    detail = f"{ours.mean():.4f} against {theirs.mean():.4f}, a lead of {mean:+.4f} ± {error:.4f}"
    title = f"Least lead over {library} of {name}, population {population}"
    return Measurement(title, mean - error, detail, at_least=-MARGIN)


def simulator_share(name: str) -> Measurement:
    """The simulator alone scores as many candidates, in batches so large that calls are free."""
    trial = trials(name)[0]
    problem = trial.build()
    batch: Floats = np.resize(solve(trial, problem).population, (1000, len(problem.lower)))
    function, data = problem.kernel()
    each_batch, whole = medians(
        partial(processor_seconds, partial(function, data, batch), calls=15),
        partial(processor_seconds, partial(solve, trial, problem)),
        rounds=15,
    )
    alone = each_batch * EVALUATIONS / len(batch)
    detail = f"{1e3 * alone:.1f} ms of {1e3 * whole:.1f} ms"
    return Measurement(f"Share in the simulator of {name}", alone / whole, detail, at_least=0.5)


def copying_share(nodes: int, count: int) -> Measurement:
    """`score` copies the candidates that it passes to `evaluate`, and the scores that it gets."""
    problem = trials("algorithm=de", nodes)[0].build()
    candidates = problem.sample(count, np.random.default_rng(0))
    scores, calls = problem.score(candidates), 1 + 200_000 // candidates.size
    copying, scoring = medians(
        partial(processor_seconds, lambda: (candidates.copy(), np.array(scores)), calls),
        partial(processor_seconds, partial(problem.score, candidates), calls),
        rounds=7,
    )
    title = f"Share of score that copies, for {count} candidates on {nodes} nodes"
    detail = f"{1e6 * copying:.1f} µs of {1e6 * scoring:.0f} µs"
    return Measurement(title, copying / scoring, detail, at_most=0.05)


def study_seconds() -> Iterator[Measurement]:
    """The searches of `experiment=algorithms`. Its settings take turns on three replicates."""
    seconds = defaultdict(list)
    study = schedule_campaign(["experiment=algorithms", "replicates=3"]).trials
    for trial in sorted(study, key=lambda trial: trial.replicate):
        settings = trial.cell.settings
        name = f"{settings['algorithm']}, population {settings.get('algorithm.population')}"
        work = partial(solve, trial, trial.build())
        seconds[name, settings["network.nodes"]].append(processor_seconds(work))
    for (name, nodes), times in seconds.items():
        yield Measurement(f"Seconds of {name}", float(np.median(times)), f"{nodes} nodes")


def measure() -> Iterator[Measurement]:
    yield from map(simulator_share, TWINS)
    for nodes, count in (21, 1), (21, 16), (21, 4096), (2000, 100):
        yield copying_share(nodes, count)
    yield from study_seconds()
    yield lead(CLASSIC, 20, "SciPy", run_scipy)
    if not find_spec("pygmo"):
        print("Skipped pygmo: pip install '.[rivals]' first.")
        return
    for name in TWINS:
        # The paper's population, and the one that suits pygmo's on these instances.
        for population in trials(name)[0].cell.task.algorithm.population, 20:
            yield lead(name, population, "pygmo", TWINS[name])
