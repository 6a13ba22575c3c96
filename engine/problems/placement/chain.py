"""An acyclic chain of stages, and the service times that it allows."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from engine.core.arrays import Floats, Indices, Integers
from engine.jit.compilation import compiled, lean

UNLIMITED = 10**9
MAX_STAGES, MAX_PATH_TIME = 5_000, 5_000


@dataclass(frozen=True)
class Stage:
    name: str
    cost: float
    time: int
    # The longest net replenishment time that its stock may cover.
    capacity: int = UNLIMITED
    # These three are for stages with demand.
    demand_std: float = 0.0
    service_level: float = 0.95
    max_service_time: int = UNLIMITED


class Graph(NamedTuple):
    """Stages are numbered so that suppliers come first."""

    # Stage j's suppliers are suppliers[first_supplier[j] : first_supplier[j + 1]].
    first_supplier: Indices
    suppliers: Indices
    first_customer: Indices
    customers: Indices
    time: Integers
    capacity: Integers
    # The range of each outbound service time. Any value in it is part of a feasible solution.
    earliest: Integers
    latest: Integers
    # Stage j costs weight[j] · roots[its net replenishment time].
    weight: Floats
    roots: Floats


@dataclass(frozen=True, eq=False)
class Chain:
    names: list[str]
    graph: Graph
    # Safety stock, for a net replenishment time of 1.
    spread: Floats

    def suppliers_of(self, stage: int) -> list[int]:
        first = self.graph.first_supplier
        return list(self.graph.suppliers[first[stage] : first[stage + 1]].tolist())

    def arcs(self) -> list[tuple[int, int]]:
        return [(each, j) for j in range(len(self.names)) for each in self.suppliers_of(j)]


def build_chain(
    stages: Sequence[Stage],
    arcs: Sequence[tuple[str, str]],
    rate: float,
    quantities: Mapping[tuple[str, str], float] | None = None,
) -> Chain:
    """`quantities` has the units that an arc's customer needs for one of its own, where not 1.

    Raises ValueError, naming the stages, if there is a cycle or no feasible solution.
    """
    if len(stages) > MAX_STAGES:
        raise ValueError(f"over {MAX_STAGES:,} stages, the limit. Split the chain")
    ordered, suppliers = _in_order(stages, arcs)
    earliest, latest, longest = _ranges(ordered, suppliers)
    needed = [
        np.array([(quantities or {}).get((ordered[each].name, stage.name), 1.0) for each in group])
        for stage, group in zip(ordered, suppliers, strict=True)
    ]
    value = np.array([stage.cost for stage in ordered], dtype=np.float64)
    with np.errstate(over="ignore", invalid="ignore"):
        for stage, its_suppliers in enumerate(suppliers):
            value[stage] += (needed[stage] * value[its_suppliers]).sum()
        spread = _spread(ordered, suppliers, needed)
        weight = rate * value * spread
    if not np.isfinite(weight).all():
        raise ValueError("there are too many paths to count. Use fewer arcs")
    by_supplier = sorted((each, stage) for stage, group in enumerate(suppliers) for each in group)
    tails, heads = np.array(by_supplier, dtype=np.uint32).reshape(-1, 2).T.copy()
    graph = Graph(
        first_supplier=np.cumsum([0, *map(len, suppliers)]).astype(np.uint32),
        suppliers=np.array([each for group in suppliers for each in group], dtype=np.uint32),
        first_customer=np.searchsorted(tails, np.arange(len(ordered) + 1)).astype(np.uint32),
        customers=heads,
        time=np.array([stage.time for stage in ordered]),
        capacity=np.array([stage.capacity for stage in ordered]),
        earliest=np.array(earliest),
        latest=np.array(latest),
        weight=weight,
        roots=np.sqrt(np.arange(longest + 1.0)),
    )
    return Chain([stage.name for stage in ordered], graph, spread)


def _in_order(
    stages: Sequence[Stage], arcs: Sequence[tuple[str, str]]
) -> tuple[list[Stage], list[list[int]]]:
    # By name, so that the order of a file's rows changes nothing.
    by_name = {stage.name: stage for stage in sorted(stages, key=lambda stage: stage.name)}
    suppliers: dict[str, list[str]] = {name: [] for name in by_name}
    for supplier, customer in sorted(arcs):
        suppliers[customer].append(supplier)
    try:
        names = list(TopologicalSorter(suppliers).static_order())
    except CycleError as error:
        raise ValueError(
            f"{' → '.join(error.args[1])} is a cycle. Remove one of its arcs"
        ) from None
    number = {name: index for index, name in enumerate(names)}
    return [by_name[n] for n in names], [sorted(number[s] for s in suppliers[n]) for n in names]


def _ranges(stages: list[Stage], suppliers: list[list[int]]) -> tuple[list[int], list[int], int]:
    earliest: list[int] = []
    path_time: list[int] = []
    for stage, group in zip(stages, suppliers, strict=True):
        inbound = max((earliest[each] for each in group), default=0)
        earliest.append(max(inbound + stage.time - stage.capacity, 0))
        path_time.append(max((path_time[each] for each in group), default=0) + stage.time)
        if earliest[-1] > stage.max_service_time:
            raise ValueError(
                f"{stage.name} must serve within {stage.max_service_time}, but with its capacity "
                f"of {stage.capacity} and those upstream it needs {earliest[-1]}. Raise one of them"
            )
        if path_time[-1] > MAX_PATH_TIME:
            raise ValueError(
                f"the path to {stage.name} takes over {MAX_PATH_TIME:,} periods, the limit. "
                "Use a longer unit of time"
            )
    latest = [stage.max_service_time for stage in stages]
    for index, stage in reversed(list(enumerate(stages))):
        for each in suppliers[index]:
            latest[each] = min(latest[each], latest[index] - stage.time + stage.capacity)
    for index, stage in enumerate(stages):
        inbound = max((latest[each] for each in suppliers[index]), default=0)
        latest[index] = min(latest[index], inbound + stage.time)
    return earliest, latest, max(path_time)


def _spread(stages: list[Stage], suppliers: list[list[int]], needed: list[Floats]) -> Floats:
    """Each demand counts once for every path to it, and different demands are independent."""
    demands = [index for index, stage in enumerate(stages) if stage.demand_std]
    reach = np.zeros((len(stages), len(demands)))
    for column, index in enumerate(demands):
        quantile = NormalDist().inv_cdf(stages[index].service_level)
        reach[index, column] = quantile * stages[index].demand_std
    for index in reversed(range(len(stages))):
        reach[suppliers[index]] += needed[index][:, np.newaxis] * reach[index]
    return np.array([math.sqrt(np.square(row).sum()) for row in reach])


@lean
def settle(graph: Graph, outbound: Floats, inbound: Floats) -> float:
    """Move each outbound time to the nearest feasible one, suppliers first, and give the cost.

    Works in place, and fills in the inbound times.
    """
    cost = 0.0
    for stage in range(len(outbound)):
        arrival = 0.0
        for arc in range(graph.first_supplier[stage], graph.first_supplier[stage + 1]):
            arrival = max(arrival, outbound[graph.suppliers[arc]])
        ready = int(arrival) + graph.time[stage]
        wanted = max(int(outbound[stage] + 0.5), ready - graph.capacity[stage], 0)
        promised = min(wanted, ready, graph.latest[stage])
        inbound[stage], outbound[stage] = arrival, promised
        cost += graph.weight[stage] * graph.roots[np.uint32(ready - promised)]
    return cost


@compiled
def costs(graph: Graph, candidates: Floats) -> Floats:
    result, inbound = np.empty(len(candidates)), np.empty(candidates.shape[1])
    for row in range(len(candidates)):
        result[row] = settle(graph, candidates[row].copy(), inbound)
    return result
