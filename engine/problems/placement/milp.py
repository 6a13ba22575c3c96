"""The pairwise model on the labels that remain, as a mixed-integer programme for HiGHS."""

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from engine.core.arrays import Floats, Integers
from engine.problems.placement.chain import Graph
from engine.problems.placement.messages import NO_STAGE, Labels, Structure


class _Rows:
    """Constraints of the form `low ≤ Σ plus − Σ minus ≤ high`."""

    def __init__(self) -> None:
        self._columns: list[Integers] = []
        self._signs: list[Floats] = []
        self._limits: list[tuple[float, float]] = []

    def add(self, plus: Integers, minus: Integers, low: float, high: float) -> None:
        self._columns.append(np.concatenate([plus, minus]))
        self._signs.append(np.repeat([1.0, -1.0], [len(plus), len(minus)]))
        self._limits.append((low, high))

    def constraint(self, variables: int) -> LinearConstraint:
        starts = np.cumsum([0, *map(len, self._columns)])
        entries = (np.concatenate(self._signs), np.concatenate(self._columns), starts)
        matrix = sparse.csr_array(entries, shape=(len(self._limits), variables))
        return LinearConstraint(matrix, *np.transpose(self._limits))


def size(structure: Structure, labels: Labels) -> int:
    """About how many coefficients the programme has."""
    counts = np.diff(labels.first)
    return int((counts[structure.tail] * counts[structure.head]).sum())


def finish(
    graph: Graph, structure: Structure, labels: Labels, scale: float, seconds: float
) -> tuple[Floats | None, float]:
    """Outbound times, if any were found in time, and a lower bound. `scale` is a typical cost."""
    members = np.split(np.arange(len(labels.value)), labels.first[1:-1])
    rows, costs, columns = _Rows(), [np.zeros(len(labels.value))], len(labels.value)
    for own in members:
        rows.add(own, own[:0], 1, 1)
    for tail, head, stage in zip(structure.tail, structure.head, structure.stage, strict=True):
        early, late = members[tail], members[head]
        early_values, late_values = labels.value[early], labels.value[late]
        if stage == NO_STAGE:
            for value in early_values[early_values > late_values[0]]:
                rows.add(early[early_values >= value], late[late_values >= value], -np.inf, 0)
            continue
        # A column for each feasible pair of values. The pairs with a label add up to it.
        covered = early_values[:, None] + graph.time[stage] - late_values
        pairs = np.nonzero((covered >= 0) & (covered <= graph.capacity[stage]))
        numbers = columns + np.arange(len(pairs[0]))
        costs.append(graph.weight[stage] * graph.curves[graph.curve[stage], covered[pairs]])
        columns += len(numbers)
        for own, places in zip((early, late), pairs, strict=True):
            for place in range(len(own)):
                rows.add(numbers[places == place], own[place : place + 1], 0, 0)

    # HiGHS has absolute tolerances, so the optimum is brought to about a million.
    unit = scale / 1e6
    result = milp(
        np.concatenate(costs) / unit,
        constraints=rows.constraint(columns),
        integrality=np.arange(columns) < len(labels.value),
        bounds=Bounds(0, 1),
        options={"time_limit": seconds, "mip_rel_gap": 1e-9},
    )
    if result.x is None:
        return None, 0.0
    chosen = np.array([labels.value[own[result.x[own].argmax()]] for own in members], dtype=float)
    return chosen[structure.outbound], float(result.mip_dual_bound * unit)
