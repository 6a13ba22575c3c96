"""The node that each row, or each column, of a sales table is about."""

import numpy as np

from engine.core.arrays import Integers
from engine.core.spelling import suggest
from sweep.problems.inventory.sales.choices import ignoring
from sweep.problems.inventory.sales.options import DemandFile, NodeNames
from sweep.problems.inventory.sales.roles import Roles
from sweep.problems.names import nodes_among
from sweep.support.wording import listing
from sweep.tables.column import Column, Mask
from sweep.tables.file import text_of
from sweep.tables.large_table import LargeTable

UNKNOWN = -1
# A larger share of the rows is a node that the network lacks, and no slip.
_MOST_STRAY = 0.02


def find_nodes(
    table: LargeTable,
    file: DemandFile,
    nodes: NodeNames,
    roles: Roles,
    kept: Mask,
    is_lenient: bool,
) -> Integers:
    """For each row, or for each column of quantities, or for all of them.

    If `is_lenient`, a few unknown names are left for their own products to refuse.
    """
    if roles.node:
        return _nodes_by_row(table, file, nodes, roles.node, kept, is_lenient)[:, None]
    if roles.across == "nodes":
        names = [column.name for column in roles.quantities]
        known = nodes_among(table, names, nodes.all)
        places = [known[name] for name in names]
        for name, place in zip(names, places, strict=True):
            if places.count(place) > 1:
                table.refuse(f"two columns are named '{name}'. Keep one.")
        return np.array([places])
    name = file.node or nodes.shops[0]
    known = nodes_among(table, [name], nodes.all)
    if not known:
        table.refuse(f"demand.node={name}: there is no such node. {suggest(name, nodes.all)}")
    table.note(f"all of it is read as the demand at {nodes.all[known[name]]}.")
    return np.array([[known[name]]])


def _nodes_by_row(
    table: LargeTable,
    file: DemandFile,
    nodes: NodeNames,
    column: Column,
    kept: Mask,
    is_lenient: bool,
) -> Integers:
    names = [text_of(cell) for cell in column.cells]
    known = nodes_among(table, names, nodes.all)
    node_of = np.array([known.get(name, UNKNOWN) for name in names])[column.codes]
    unknown = (node_of == UNKNOWN) & kept
    if not unknown.any() or (is_lenient and unknown.sum() < _MOST_STRAY * kept.sum()):
        return node_of
    codes, first = np.unique(column.codes[unknown], return_index=True)
    lines = table.lines[unknown]
    if file.unknown_nodes:
        strangers = listing([names[code] for code in codes])
        table.changed(lines, "row", f"left out, since the network lacks {strangers}")
        return node_of
    answers: dict[str, dict[str, str | None]] = {}
    if (kept & ~unknown).any():
        answers["Keep only the network's nodes"] = {"unknown_nodes": "ignore"}
    else:
        for shop in (nodes.shops or nodes.all)[:3]:
            alone = {"node": shop} | ({"node_column": None} if file.node_column else {})
            answers[f"All of it is sold at {shop}"] = alone | ignoring(table, [column])
    strangers = listing([f"'{names[code]}'" for code in codes])
    doubt = f"there is no node {strangers}. {suggest(names[codes[0]], nodes.all)}"
    table.ask(doubt, answers, int(lines[first[0]]))
