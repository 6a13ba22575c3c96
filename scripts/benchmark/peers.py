"""Our GA against pymoo and pygmo: fitness at equal evaluations, and time to equal fitness.

All times are processor times. The contestants take turns on each instance.
"""

import time
from collections import defaultdict
from collections.abc import Iterator
from functools import cache, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from engine.core.arrays import Floats
from engine.core.search import Search
from engine.problems.inventory.problem import InventoryProblem
from scripts.benchmark.measuring import Measurement
from scripts.benchmark.numpy_simulators import DenseSimulator
from scripts.benchmark.peer_optimisers import EVALUATIONS, Peer, TimedObjective, installed_peers
from sweep.config.scheduler import schedule_campaign
from sweep.core.trial import Trial

# A run on NumPy takes up to ten seconds, so it gets only the first few instances.
INSTANCES, NUMPY_INSTANCES = 10, 2
# No setting, ours or a peer's, was chosen on this seed's instances.
INSTANCE = ["seed=200", "network.nodes=21", "objective.phi=10", f"replicates={INSTANCES}"]
BUDGET = f"algorithm.evaluations={EVALUATIONS} algorithm.generations=null algorithm.patience=null"
TUNED = f"algorithm=tuned_ga {BUDGET}"
OUR_OTHERS = {
    "cga": f"algorithm=cga {BUDGET}",
    "cga_small": f"algorithm=cga_small {BUDGET}",
    "cmaes": f"algorithm=cmaes algorithm.evaluations={EVALUATIONS}",
    "gradient": "algorithm=gradient",
}
# Two runs are timed to this share of the lower of their final fitnesses. So both get there, and
# neither is charged for a long wait for its last small gain.
TARGET_SHARE = 0.99

# Where pymoo's GA of 10 differs from cga, apart from its removal of duplicates.
DIFFERENCES = {
    "polynomial mutation": ["algorithm.mutation=polynomial"],
    "a mutation rate of 0.9 / genes": [f"algorithm.mutation_rate={0.9 / 21}"],
    "SBX crossover": ["algorithm.crossover=sbx", "algorithm.crossover_rate=0.9"],
    "tournaments of 2": ["algorithm.tournament_size=2"],
    "survival of the fittest": ["algorithm=basic_ga"],
}
# Spelt out, because basic_ga has other defaults.
CGA = {
    "algorithm": "cga",
    "algorithm.population": "10",
    "algorithm.selection": "tournament",
    "algorithm.crossover": "two_point",
    "algorithm.mutation_rate": "0.15",
}


class Duel(NamedTuple):
    """Seconds to the same fitness."""

    ours: float
    theirs: float
    their_simulator: float


@cache
def trials(algorithm: str) -> list[Trial]:
    return schedule_campaign([*INSTANCE, *algorithm.split()]).trials


@cache
def instance(replicate: int) -> InventoryProblem:
    return trials(TUNED)[replicate].build()


def search(algorithm: str, replicate: int, steps: int | None = None) -> Search:
    """Search for this many steps after the first population, or to the end."""
    trial, problem = trials(algorithm)[replicate], instance(replicate)
    state = trial.cell.task.algorithm.start(problem, trial.streams.generator("search"))
    if steps:
        trial.cell.task.algorithm.advance(problem, state, steps)
    while steps is None and not state.done:
        trial.cell.task.algorithm.advance(problem, state, 10**6)
    return state


@cache
def final_fitness(algorithm: str) -> Floats:
    return np.array([search(algorithm, replicate).fitness for replicate in range(INSTANCES)])


def run_peer(peer: Peer, replicate: int, simulator: str) -> TimedObjective:
    problem = instance(replicate)
    if simulator == "NumPy":
        baseline = DenseSimulator(problem, problem.model.demand[:, :, 0])
        sample = problem.sample(10, np.random.default_rng(0))
        np.testing.assert_allclose(baseline.fitness(sample), problem.evaluate(sample)[:, 0])
        objective = TimedObjective(problem, baseline.fitness)
    else:
        objective = TimedObjective(problem, lambda candidates: problem.evaluate(candidates)[:, 0])
    peer(objective, replicate)
    assert objective.evaluations == EVALUATIONS
    return objective


def duel(theirs: TimedObjective, replicate: int) -> Duel:
    ours = search(TUNED, replicate)
    target = TARGET_SHARE * min(ours.fitness, theirs.best)
    steps = next(step for step, _, fitness in ours.curve if fitness >= target)
    start = time.process_time()
    repeated = search(TUNED, replicate, steps)
    seconds = time.process_time() - start
    assert repeated.fitness >= target
    arrival = theirs.first_at(target)
    return Duel(seconds, arrival.seconds, arrival.simulating)


def interval(differences: ArrayLike) -> str:
    """The mean of paired differences, with its 95% interval."""
    margin = stats.t.ppf(0.975, INSTANCES - 1) * stats.sem(differences)
    return f"{np.mean(differences):+.4f} ± {margin:.4f}"


def fitness_figure(name: str, fitness: ArrayLike) -> Measurement:
    lead = final_fitness(TUNED) - fitness
    detail = f"tuned_ga leads by {interval(lead)}, and on {sum(lead > 0)} of {INSTANCES}"
    return Measurement(f"Fitness of {name}", float(np.mean(fitness)), detail)


def time_figure(name: str, duels: list[Duel]) -> Measurement:
    ours, theirs, their_simulator = np.array(duels).T
    ratios = theirs / ours
    detail = (
        f"from {ratios.min():.3g} to {ratios.max():.3g}; "
        f"{1e3 * np.median(theirs):.0f} ms against {1e3 * np.median(ours):.1f} ms; "
        f"{1 - their_simulator.sum() / theirs.sum():.0%} outside the simulator"
    )
    return Measurement(f"Time to equal fitness of {name}, times ours", np.median(ratios), detail)


def changed_cga(changes: list[str]) -> Floats:
    words = [word for change in changes for word in DIFFERENCES[change]]
    settings = CGA | dict(word.split("=") for word in words)
    return final_fitness(" ".join([*map("=".join, settings.items()), BUDGET]))


def ablation(pymoo: list[float]) -> Iterator[Measurement]:
    """Give cga each of pymoo's choices alone, and take each away from all of them together."""
    plain, imitation = changed_cga([]), changed_cga(list(DIFFERENCES))
    for change in DIFFERENCES:
        alone = changed_cga([change])
        without = changed_cga([other for other in DIFFERENCES if other != change])
        detail = f"gains {interval(alone - plain)} alone, {interval(imitation - without)} as last"
        yield Measurement(f"Fitness of cga with {change}", alone.mean(), detail)
    detail = f"gains {interval(imitation - plain)}; pymoo gains {interval(pymoo - plain)}, "
    detail += f"which is {interval(pymoo - imitation)} more"
    yield Measurement("Fitness of cga with all of these", imitation.mean(), detail)


def measure() -> Iterator[Measurement]:
    yield Measurement("Fitness of tuned_ga", final_fitness(TUNED).mean(), f"{INSTANCES} instances")
    for name, algorithm in OUR_OTHERS.items():
        yield fitness_figure(name, final_fitness(algorithm))

    peers = installed_peers()
    # Untimed, so that no peer is charged for its imports.
    for peer in peers.values():
        run_peer(peer, 0, "our simulator")
    fitness, duels = defaultdict(list), defaultdict(list)
    for replicate in range(INSTANCES):
        for name, peer in peers.items():
            run = partial(run_peer, peer, replicate)
            theirs = run("our simulator")
            fitness[name].append(theirs.best)
            duels[f"{name} on our simulator"].append(duel(theirs, replicate))
            if replicate < NUMPY_INSTANCES:
                duels[f"{name} on NumPy"].append(duel(run("NumPy"), replicate))
    for name in peers:
        yield fitness_figure(name, fitness[name])
    for name in duels:
        yield time_figure(name, duels[name])
    yield from ablation(fitness["pymoo GA of 10"])
