"""Random connected chains."""

import numpy as np

from engine.problems.placement.chain import Chain, build_chain
from engine.problems.placement.stages import UNLIMITED, Stage


def random_chain(
    size: int, arcs: int, capacities: bool, rate: float, rng: np.random.Generator
) -> Chain:
    return build_chain(*random_stages(size, arcs, capacities, rng), rate)


def random_stages(
    size: int, arcs: int, capacities: bool, rng: np.random.Generator
) -> tuple[list[Stage], list[tuple[str, str]]]:
    """A random tree, then further random arcs. Each leads to the later stage of its two."""
    order = rng.permutation(size).tolist()
    pairs = {tuple(sorted((order[n], order[rng.integers(n)]))) for n in range(1, size)}
    while len(pairs) < arcs:
        pairs.add(tuple(sorted(rng.choice(size, 2, replace=False).tolist())))
    suppliers = {supplier for supplier, _ in pairs}
    names = [f"N{number + 1:0{len(str(size))}}" for number in range(size)]
    stages = []
    for number, name in enumerate(names):
        time, spare, promise = rng.integers([1, 0, 0], [11, 11, 6]).tolist()
        cost, std = rng.uniform([1, 5], [10, 30]).tolist()
        # A stage can always cover its own time, so the chain is feasible.
        capacity = time + spare if capacities else UNLIMITED
        if number in suppliers:
            stages.append(Stage(name, cost, time, capacity))
        else:
            stages.append(
                Stage(name, cost, time, capacity, demand_std=std, max_service_time=promise)
            )
    return stages, [(names[one], names[other]) for one, other in pairs]
