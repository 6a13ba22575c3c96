"""The five steps of a period, for a vector of runs.

Stores to memory bound their speed, so they keep as little state as they can: each node's stock, and
its gap (level − stock − on order + owed to buyers), which changes only when goods leave or are
ordered. Where `extensions` is None, the compiler leaves out all that depends on them.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

from engine.core.arrays import Floats, Indices
from engine.jit.compilation import inlined
from engine.jit.lanes import WIDTH, Lanes, broadcast, maximum, minimum, rows
from engine.problems.inventory.extended_steps import shape_orders
from engine.problems.inventory.extensions import BACKLOG, Extensions
from engine.problems.inventory.model import COST, GAP, LOST, RINGS, STOCK, Model

# The planes that a tape has for each period.
WANTED, BEFORE_SALES, CLOSING = range(3)
# A float for each lane, and a pointer to such vectors. Only compiled code has these types.
Vector: TypeAlias = Any
Rows: TypeAlias = Any


class Period(NamedTuple):
    """Where the steps of one period read and write. Rows are by node."""

    number: int
    # That of lane 0.
    scenario: int
    lanes: Lanes
    by_node: bool
    is_taped: bool
    stock: Rows
    gap: Rows
    cost: Rows
    lost: Rows
    backlog: Rows
    orders: Rows
    due: Rows
    taped: Rows
    # The whole ring of arrivals, and the row in it for each link's lot.
    arrivals: Rows
    arriving: Indices


@inlined
def open_period(
    model: Model,
    extensions: Extensions | None,
    number: int,
    scenario: int,
    by_node: bool,
    tape: Floats,
    lanes: Lanes,
) -> Period:
    work, plane = model.work, len(model.holding_cost) * len(lanes)
    slot, arrivals = number % model.arrival_memory, RINGS + model.order_memory
    arriving = model.arriving[slot]
    if extensions is not None and len(extensions.arriving):
        arriving = extensions.arriving[scenario // WIDTH, number]
    # The compiler leaves out of the narrow versions all that they are never asked for.
    is_full = len(lanes) == WIDTH
    return Period(
        number,
        scenario,
        lanes,
        by_node=is_full and by_node,
        is_taped=is_full and len(tape) > 0,
        stock=rows(work, STOCK * plane, lanes),
        gap=rows(work, GAP * plane, lanes),
        cost=rows(work, COST * plane, lanes),
        lost=rows(work, LOST * plane, lanes),
        backlog=rows(work, (len(work) - BACKLOG) * plane, lanes),
        orders=rows(work, (RINGS + (number & (model.order_memory - 1))) * plane, lanes),
        due=rows(work, (arrivals + slot) * plane, lanes),
        taped=rows(tape, number * tape.shape[1] * plane, lanes),
        arrivals=rows(work, arrivals * plane, lanes),
        arriving=arriving,
    )


@inlined
def order(model: Model, extensions: Extensions | None, now: Period) -> None:
    """Step 1, at all nodes: the gaps, times M⁻¹ under NOUT, where that is positive."""
    nodes, ordering, orders = len(model.holding_cost), model.ordering, now.orders
    wanted = now.gap
    if len(ordering.row):
        wanted = orders
        for node in range(nodes):
            orders[node] = now.gap[node]
        for step in range(len(ordering.row)):
            total = orders[ordering.row[step]]
            for term in range(ordering.start[step], ordering.start[step + 1]):
                total += ordering.weight[term] * orders[ordering.column[term]]
            orders[ordering.row[step]] = total * ordering.scale[step]
    for node in range(nodes if now.is_taped else 0):
        now.taped[WANTED * nodes + node] = wanted[node]
    for node in range(nodes):
        orders[node] = maximum(wanted[node], 0.0)
    if extensions is not None and extensions.shapes_orders:
        shape_orders(model, extensions, now.number, orders, now.by_node)


@inlined
def receive(now: Period, node: int) -> Vector:
    """Step 2. Gives the stock, with the lots that are due."""
    stock = now.stock[node] + now.due[node]
    now.due[node] = 0.0
    return stock


@inlined
def sell(
    model: Model, extensions: Extensions | None, now: Period, node: int, stock: Vector
) -> tuple[Vector, Vector, Vector]:
    """Step 3. Gives the stock that is left, the demand not met at once, and the gap that opens."""
    demand = _in_lanes(model.demand, now, node)
    if extensions is not None and extensions.backorders:
        # Those who have waited are served first, and all demand opens a gap.
        overdue = minimum(stock, now.backlog[node])
        sold = minimum(stock - overdue, demand)
        now.backlog[node] += demand - sold - overdue
        return stock - overdue - sold, demand - sold, demand
    sold = minimum(stock, demand)
    return stock - sold, demand - sold, sold


@inlined
def ship(
    model: Model,
    extensions: Extensions | None,
    now: Period,
    node: int,
    link: np.uint32,
    stock: Vector,
    outflow: Vector,
) -> tuple[Vector, np.uint32]:
    """Step 4, on the node's links from `link` on. Gives the stock that is left, and the next link.

    The lots that are ready are all cut by one share if stock is short.
    """
    supplier, buyer, fraction = model[:3]
    # The loops test the supplier, because counted ones get unrolled, at a loss.
    if supplier[link] == node:
        ring, plane = model.order_memory - 1, len(model.holding_cost) * len(now.lanes)
        placed = (now.number - model.preparation[node]) & ring
        ready = rows(model.work, (RINGS + placed) * plane, now.lanes)
        asked, ahead = broadcast(0.0, now.lanes), link
        while supplier[ahead] == node:
            asked += fraction[ahead] * ready[buyer[ahead]]
            if ring:
                outflow += fraction[ahead] * (now.orders[buyer[ahead]] - ready[buyer[ahead]])
            ahead += np.uint32(1)
        offered = stock
        if extensions is not None and len(extensions.is_up):
            offered = stock * _in_lanes(extensions.is_up, now, node)
        shipped, share = minimum(asked, offered), minimum(offered / asked, 1.0)
        stock, outflow = stock - shipped, outflow + shipped
        while supplier[link] == node:
            _send(now, link, buyer[link], fraction[link] * ready[buyer[link]], share)
            link += np.uint32(1)
    now.stock[node] = stock
    now.gap[node] += outflow - now.orders[node]
    return stock, link


@inlined
def ship_from_sources(
    model: Model, extensions: Extensions | None, now: Period, first: np.uint32
) -> None:
    """Step 4, on the links from `first` on. A source that is up ships at once, and in full."""
    supplier, buyer, fraction = model[:3]
    for link in range(first, np.uint32(len(buyer))):
        lot = fraction[link] * now.orders[buyer[link]]
        if extensions is not None and len(extensions.is_up):
            _send(now, link, buyer[link], lot, _in_lanes(extensions.is_up, now, supplier[link]))
        else:
            now.arrivals[now.arriving[link]] += lot


@inlined
def count(
    model: Model,
    extensions: Extensions | None,
    now: Period,
    node: int,
    stock: Vector,
    unmet: Vector,
    totals: tuple[Vector, Vector],
) -> tuple[Vector, Vector]:
    """Step 5. Adds cost and unmet demand to the node's own rows, or else to the totals."""
    if now.number < model.warmup:
        return totals
    if extensions is not None and extensions.backorder_cost:
        now.cost[node if now.by_node else 0] += extensions.backorder_cost * now.backlog[node]
    cost = model.holding_cost[node] * stock
    if not now.by_node:
        return totals[0] + cost, totals[1] + unmet
    now.cost[node] += cost
    now.lost[node] += unmet
    return totals


@inlined
def _send(now: Period, link: int | np.uint32, buyer: int, lot: Vector, share: Vector) -> None:
    """A share of the lot leaves. The rest is dropped, and opens the buyer's gap again."""
    now.arrivals[now.arriving[link]] += lot * share
    now.gap[buyer] += lot - lot * share


@inlined
def _in_lanes(values: Floats, now: Period, place: int) -> Vector:
    """Each lane's own value, from periods × places × scenarios."""
    _, places, stride = values.shape
    if len(now.lanes) < WIDTH or stride == 1:
        return broadcast(values[now.number, place, 0], now.lanes)
    return rows(values, (now.number * places + place) * stride + now.scenario, now.lanes)[0]
