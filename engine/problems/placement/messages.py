"""Service times as labels of a pairwise model, bounded by tree-reweighted message passing (TRW-S).

There is a variable for each outbound time, and one for the inbound time of each distinct set of
suppliers. An inbound time may exceed its suppliers' latest, which never lowers the optimum.
A broken constraint costs a `penalty`: more than a whole solution, and yet finite.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.core.arrays import Floats, Integers
from engine.jit.compilation import compiled, lean
from engine.problems.placement.chain import Chain, Graph

# An edge that has no stage says that a supplier's outbound time is at most the inbound time.
NO_STAGE = -1


class Structure(NamedTuple):
    """Every edge leads from a variable to a later one."""

    outbound: Integers
    tail: Integers
    head: Integers
    stage: Integers
    # The edges at variable v are incident[first_edge[v] : first_edge[v + 1]].
    first_edge: Integers
    incident: Integers


class Labels(NamedTuple):
    """The values that remain, in rising order: variable v's are value[first[v] : first[v + 1]]."""

    first: Integers
    value: Integers
    # Edge e's message to its head starts at start[2e], and that to its tail at start[2e + 1].
    start: Integers
    messages: Floats


def build_model(chain: Chain) -> tuple[Structure, Labels]:
    graph = chain.graph
    ranges: list[range] = []
    edges: list[tuple[int, int, int]] = []
    outbound: list[int] = []
    inbound: dict[tuple[int, ...], int] = {}
    for stage in range(len(chain.names)):
        group = tuple(chain.suppliers_of(stage))
        if group not in inbound:
            inbound[group] = len(ranges)
            edges += [(outbound[each], len(ranges), NO_STAGE) for each in group]
            low = graph.earliest[list(group)].max(initial=0)
            high = graph.latest[list(group)].max(initial=0)
            ranges.append(range(low, high + 1))
        edges.append((inbound[group], len(ranges), stage))
        outbound.append(len(ranges))
        ranges.append(range(graph.earliest[stage], graph.latest[stage] + 1))
    tail, head, stages = np.array(edges).T.copy()
    ends = np.concatenate([tail, head])
    order = np.argsort(ends, kind="stable")
    first_edge = np.searchsorted(ends[order], np.arange(len(ranges) + 1))
    structure = Structure(np.array(outbound), tail, head, stages, first_edge, order % len(tail))
    sizes = np.array([len(each) for each in ranges])
    start = _offsets(sizes[_receivers(structure)])
    values = np.concatenate([np.arange(each.start, each.stop) for each in ranges])
    return structure, Labels(_offsets(sizes), values, start, np.zeros(start[-1]))


def without(structure: Structure, labels: Labels, dropped: NDArray[np.bool_]) -> Labels:
    """The labels that are not dropped, with their messages."""
    receivers, lengths = _receivers(structure), np.diff(labels.start)
    # For each entry of a message, the label that it is about.
    shifts = np.repeat(labels.first[receivers] - labels.start[:-1], lengths)
    about = np.arange(labels.start[-1]) + shifts
    sizes = np.add.reduceat(~dropped, labels.first[:-1])
    messages = labels.messages[~dropped[about]]
    return Labels(_offsets(sizes), labels.value[~dropped], _offsets(sizes[receivers]), messages)


def _receivers(structure: Structure) -> Integers:
    return np.column_stack([structure.head, structure.tail]).ravel()


def _offsets(sizes: Integers) -> Integers:
    return np.append(0, np.cumsum(sizes))


@compiled
def sweep(
    graph: Graph,
    structure: Structure,
    labels: Labels,
    forward: bool,
    penalty: float,
    regret: Floats,
) -> float:
    """One pass over the variables. Gives a lower bound.

    After a pass in the other direction, a solution with label l costs at least that pass's bound
    plus `regret[l]`.
    """
    first, value, start, messages = labels
    variables, bound = len(first) - 1, 0.0
    source = np.empty(len(value))
    for turn in range(variables):
        variable = turn if forward else variables - 1 - turn
        belief, onward = regret[first[variable] : first[variable + 1]], 0
        edges = structure.incident[
            structure.first_edge[variable] : structure.first_edge[variable + 1]
        ]
        belief[:] = 0.0
        for edge in edges:
            is_tail = structure.tail[edge] == variable
            onward += is_tail == forward
            for label in range(len(belief)):
                belief[label] += messages[start[2 * edge + is_tail] + label]
        least, share = belief.min(), 1 / max(onward, len(edges) - onward)
        bound += least
        belief -= least
        for edge in edges:
            if (structure.tail[edge] == variable) != forward:
                continue
            for label in range(len(belief)):
                source[label] = share * belief[label] - messages[start[2 * edge + forward] + label]
            other = structure.head[edge] if forward else structure.tail[edge]
            message = messages[start[2 * edge + 1 - forward] : start[2 * edge + 2 - forward]]
            own = value[first[variable] : first[variable + 1]]
            theirs = value[first[other] : first[other + 1]]
            _send(graph, structure.stage[edge], forward, penalty, own, source, theirs, message)
            least = message.min()
            bound += least
            message -= least
    return bound


@lean
def _send(
    graph: Graph,
    stage: int,
    forward: bool,
    penalty: float,
    own: Integers,
    source: Floats,
    theirs: Integers,
    message: Floats,
) -> None:
    """For each of their values, the least of `source` plus the edge's cost over our own."""
    lowest = source[: len(own)].min()
    best = lowest + penalty
    if stage != NO_STAGE:
        time, capacity = graph.time[stage], graph.capacity[stage]
        weight, curve = graph.weight[stage], graph.curves[graph.curve[stage]]
        # Our values are tried by rising net replenishment time, from the first that has one.
        step, edge = (1, 0) if forward else (-1, len(own) - 1)
        for turn in range(len(theirs)):
            target = turn if forward else len(theirs) - 1 - turn
            offset, least = time - step * theirs[target], best
            while 0 <= edge < len(own) and step * own[edge] + offset < 0:
                edge += step
            for label in range(edge, len(own) if forward else -1, step):
                covered = np.uint32(step * own[np.uint32(label)] + offset)
                if covered > capacity or lowest + weight * curve[covered] >= least:
                    break
                least = min(least, source[np.uint32(label)] + weight * curve[covered])
            message[target] = least
        return
    # Both lists are sorted, so a running minimum does it.
    step, label = (1, 0) if forward else (-1, len(own) - 1)
    for turn in range(len(theirs)):
        target = turn if forward else len(theirs) - 1 - turn
        while 0 <= label < len(own) and step * own[label] <= step * theirs[target]:
            best = min(best, source[label])
            label += step
        message[target] = best


@compiled
def decode(graph: Graph, structure: Structure, labels: Labels, penalty: float) -> Floats:
    """Outbound times: each variable's best, given those before it and the messages of the rest."""
    first, value, start, messages = labels
    _, tails, _, stages, first_edge, incident = structure
    time, capacity, weight, curves = graph.time, graph.capacity, graph.weight, graph.curves
    chosen = np.zeros(len(first) - 1, np.int64)
    for variable in range(len(chosen)):
        least = np.inf
        for label in range(first[variable + 1] - first[variable]):
            total, own = 0.0, value[first[variable] + label]
            for at in range(first_edge[variable], first_edge[variable + 1]):
                edge = incident[at]
                stage, earlier = stages[edge], chosen[tails[edge]]
                if tails[edge] == variable:
                    total += messages[start[2 * edge + 1] + label]
                elif stage == NO_STAGE:
                    total += penalty * (earlier > own)
                elif 0 <= earlier + time[stage] - own <= capacity[stage]:
                    total += weight[stage] * curves[graph.curve[stage], earlier + time[stage] - own]
                else:
                    total += penalty
            if total < least:
                least, chosen[variable] = total, own
    return chosen[structure.outbound].astype(np.float64)
