"""An acyclic chain of stages, and the service times that it allows."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

import numpy as np

from engine.core.arrays import Floats, Indices, Integers
from engine.jit.compilation import compiled, lean
from engine.problems.placement.random_times import RandomTime, stock
from engine.problems.placement.stages import UNLIMITED, Stage, demand_spread, throughputs

MAX_STAGES, MAX_PATH_TIME = 5_000, 5_000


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
    # Stage j costs weight[j] · curves[curve[j], its net replenishment time]. No curve ever falls.
    # The first is the square root, and each stage with a random time has one of its own.
    weight: Floats
    curve: Indices
    curves: Floats


@dataclass(frozen=True, eq=False)
class Chain:
    names: list[str]
    graph: Graph
    # Safety stock, for a net replenishment time of 1.
    spread: Floats
    # Shaped like the graph's curves: the net replenishment time that really costs so much.
    best_cover: Integers

    def suppliers_of(self, stage: int) -> list[int]:
        first = self.graph.first_supplier
        return list(self.graph.suppliers[first[stage] : first[stage + 1]].tolist())

    def arcs(self) -> list[tuple[int, int]]:
        return [(each, j) for j in range(len(self.names)) for each in self.suppliers_of(j)]


class Randomness(NamedTuple):
    """Both by the name of the stage."""

    times: Mapping[str, RandomTime]
    demand_means: Mapping[str, float]


def build_chain(
    stages: Sequence[Stage],
    arcs: Sequence[tuple[str, str]],
    rate: float,
    quantities: Mapping[tuple[str, str], float] | None = None,
    random: Randomness | None = None,
) -> Chain:
    """`quantities` has the units that an arc's customer needs for one of its own, where not 1.

    Raises ValueError, naming the stages, if there is a cycle or no feasible solution.
    """
    if len(stages) > MAX_STAGES:
        raise ValueError(f"over {MAX_STAGES:,} stages, the limit. Split the chain")
    times, means = random or Randomness({}, {})
    stages = [
        _at_its_longest(each, times[each.name]) if each.name in times else each for each in stages
    ]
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
        spread = demand_spread(ordered, suppliers, needed)
        curve, curves = np.zeros(len(ordered), np.uint32), [np.sqrt(np.arange(longest + 1.0))]
        for index, demand in throughputs(ordered, suppliers, needed, means) if times else ():
            if time := times.get(ordered[index].name):
                spread[index], curve[index] = spread[index] or 1.0, len(curves)
                allowed = time.longest - np.arange(longest + 1.0)
                curves.append(stock(time, demand, allowed) / spread[index])
        weight = rate * value * spread
    best_cover = np.tile(np.arange(longest + 1), (len(curves), 1))
    for index in np.flatnonzero(curve).tolist():
        _never_falling(curves[curve[index]], best_cover[curve[index]], ordered[index])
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
        curve=curve,
        curves=np.array(curves),
    )
    return Chain([stage.name for stage in ordered], graph, spread, best_cover)


def _at_its_longest(stage: Stage, time: RandomTime) -> Stage:
    """Its capacity still counts from its mean time."""
    capacity = min(stage.capacity + max(time.longest - stage.time, 0), UNLIMITED)
    return replace(stage, time=time.longest, capacity=capacity)


def _never_falling(curve: Floats, best_cover: Integers, stage: Stage) -> None:
    """Promising later can cost more, in early arrivals. The stage then promises earlier instead."""
    curve[stage.time :] = np.maximum.accumulate(curve[stage.time :])
    for covered in reversed(range(min(stage.time, stage.capacity))):
        if curve[covered + 1] < curve[covered]:
            curve[covered], best_cover[covered] = curve[covered + 1], best_cover[covered + 1]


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


def as_promised(chain: Chain, outbound: Floats) -> Floats:
    """The outbound times that really have the cost of these, which must be settled."""
    graph, promised = chain.graph, outbound.copy()
    for stage in range(len(outbound) if graph.curve.any() else 0):
        suppliers = chain.suppliers_of(stage)
        covered = int(outbound[suppliers].max(initial=0) + graph.time[stage] - outbound[stage])
        ready = promised[suppliers].max(initial=0) + graph.time[stage]
        promised[stage] = max(ready - chain.best_cover[graph.curve[stage], covered], 0)
    return promised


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
        cost += graph.weight[stage] * graph.curves[graph.curve[stage], np.uint32(ready - promised)]
    return cost


@compiled
def costs(graph: Graph, candidates: Floats) -> Floats:
    result, inbound = np.empty(len(candidates)), np.empty(candidates.shape[1])
    for row in range(len(candidates)):
        result[row] = settle(graph, candidates[row].copy(), inbound)
    return result
