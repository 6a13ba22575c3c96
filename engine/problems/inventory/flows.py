"""Solving M·x = b, where M = I − A, as a fixed sequence of sparse steps.

Buyers are solved before their suppliers, so an acyclic network costs one operation a link.
Only the cycles are factorised, each group on its own.
"""

from collections.abc import Iterator
from graphlib import TopologicalSorter
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from engine.core.arrays import Floats, Indices, Integers
from engine.jit.compilation import compiled


class Substitution(NamedTuple):
    """Step s sets `x[row[s]]` to `(x[row[s]] + Σ weight·x[column]) · scale[s]`, in place."""

    row: Indices
    scale: Floats
    start: Indices
    column: Indices
    weight: Floats


class _Step(NamedTuple):
    row: int
    scale: float
    columns: Integers
    weights: Floats


def plan_substitution(fractions: sparse.csr_array) -> Substitution:
    """The steps that turn b into M⁻¹·b, for the matrix A of `fractions`."""
    return _pack([step for step in _steps(fractions) if len(step.columns) or step.scale != 1])


def no_substitution() -> Substitution:
    return _pack([])


@compiled
def solve(steps: Substitution, values: Floats) -> Floats:
    result = values.copy()
    for step, row in enumerate(steps.row):
        for term in range(steps.start[step], steps.start[step + 1]):
            result[row] += steps.weight[term] * result[steps.column[term]]
        result[row] *= steps.scale[step]
    return result


def _steps(fractions: sparse.csr_array) -> Iterator[_Step]:
    count, group_of = connected_components(fractions, connection="strong")
    members: list[list[int]] = [[] for _ in range(count)]
    outward = []
    order: TopologicalSorter[int] = TopologicalSorter()
    for node, group in enumerate(group_of.tolist()):
        buyers, weights = _row(fractions, node)
        outside = group_of[buyers] != group
        outward.append(_Step(node, 1.0, buyers[outside], weights[outside]))
        members[group].append(node)
        order.add(group, *group_of[buyers[outside]].tolist())
    for group in order.static_order():
        yield from (outward[node] for node in members[group])
        if len(members[group]) > 1:
            yield from _cycle_steps(fractions, np.array(members[group]))


def _cycle_steps(fractions: sparse.csr_array, nodes: Integers) -> Iterator[_Step]:
    block = sparse.eye_array(len(nodes)) - fractions[nodes][:, nodes]
    # M is diagonally dominant by columns, so the diagonal serves as pivot and the rows
    # keep the columns' order.
    factors = splu(
        block.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}
    )
    ordered = nodes[np.argsort(factors.perm_c)]
    lower = sparse.tril(factors.L, -1, format="csr")
    upper = sparse.triu(factors.U, 1, format="csr")
    diagonal = factors.U.diagonal()
    for index in range(len(nodes)):
        columns, weights = _row(lower, index)
        yield _Step(ordered[index], 1.0, ordered[columns], -weights)
    for index in reversed(range(len(nodes))):
        columns, weights = _row(upper, index)
        yield _Step(ordered[index], 1 / diagonal[index], ordered[columns], -weights)


def _row(matrix: sparse.csr_array, index: int) -> tuple[Integers, Floats]:
    span = slice(matrix.indptr[index], matrix.indptr[index + 1])
    return matrix.indices[span], matrix.data[span]


def _pack(steps: list[_Step]) -> Substitution:
    return Substitution(
        row=np.array([step.row for step in steps], dtype=np.uint32),
        scale=np.array([step.scale for step in steps], dtype=np.float64),
        start=np.cumsum([0, *(len(step.columns) for step in steps)]).astype(np.uint32),
        column=np.concatenate([[], *(step.columns for step in steps)]).astype(np.uint32),
        weight=np.concatenate([[], *(step.weights for step in steps)]),
    )
