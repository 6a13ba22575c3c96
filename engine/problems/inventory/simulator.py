"""The period loop. Each lane of a vector simulates one candidate under one scenario.

Stores to memory bound its speed, so it keeps as little state as it can: each node's stock, and its
gap (level − stock − on order + owed to buyers), which changes only when goods leave or are ordered.
"""

import numpy as np

from engine.core.arrays import Floats
from engine.jit.compilation import compiled, lean
from engine.jit.lanes import FULL, WIDTH, Lanes, aligned, broadcast, maximum, minimum, rows
from engine.problems.inventory.extended_steps import move_levels, plane_from_end, shape_orders
from engine.problems.inventory.extensions import BACKLOG, Extensions
from engine.problems.inventory.model import COST, GAP, LOST, RINGS, STOCK, Model

# The planes that a tape has for each period.
WANTED, BEFORE_SALES, CLOSING = range(3)


@compiled
def simulate(model: Model, candidates: Floats, by_node: bool) -> tuple[Floats, Floats]:
    """Holding cost and lost demand, summed over scenarios: candidates × (nodes, or else 1)."""
    shape = len(candidates), candidates.shape[1] if by_node else 1
    cost, lost = np.zeros(shape), np.zeros(shape)
    add_runs(model, candidates, cost, lost, FULL)
    return cost, lost


@lean
def add_runs(model: Model, candidates: Floats, cost: Floats, lost: Floats, lanes: Lanes) -> None:
    """Add each run to its candidate's totals. Fewer lanes than FULL take only one scenario."""
    width, runs = len(lanes), len(candidates) * model.scenarios
    plane, work = candidates.shape[1] * width, model.work.reshape(-1)
    no_tape = model.work.reshape(1, *model.work.shape)[:0]
    # Where scenarios fill whole vectors, every candidate meets one vector while it is in the cache.
    is_grouped = not model.scenarios % width or _has_groups(model.extensions)
    leap = model.scenarios if is_grouped else width
    for offset in range(0, leap, width):
        for first in range(offset, runs, leap):
            for place in range(len(model.work) * plane):
                work[place] = 0.0
            load_lanes(model, first, candidates, STOCK, lanes)
            scenario, by_node = first % model.scenarios, cost.shape[1] > 1
            run_periods(model, model.extensions, scenario, by_node, no_tape, lanes)
            for lane in range(min(width, model.scenarios - offset if is_grouped else runs - first)):
                candidate = (first + lane) // model.scenarios
                for column in range(cost.shape[1]):
                    cost[candidate, column] += work[COST * plane + column * width + lane]
                    lost[candidate, column] += work[LOST * plane + column * width + lane]


@lean
def _has_groups(extensions: Extensions | None) -> bool:
    """Whether lead times differ between groups of scenarios, which a vector must then not mix."""
    if extensions is None:
        return False
    return len(extensions.arriving) > 1


def closing_stock(model: Model, levels: Floats) -> Floats:
    """Periods × nodes, in the first scenario."""
    work, tape = model.work, blank_tape(model)
    work[:] = 0.0
    work[STOCK] = levels[:, np.newaxis]
    run_periods(model, model.extensions, 0, False, tape, FULL)
    return tape[:, CLOSING, :, 0].copy()


def blank_tape(model: Model) -> Floats:
    periods, nodes, _ = model.demand.shape
    return aligned((periods, CLOSING + 1, nodes, WIDTH))


@lean
def load_lanes(model: Model, first: int, by_candidate: Floats, plane: int, lanes: Lanes) -> None:
    """Runs are numbered by candidate, then scenario. Lane 0 of the plane gets run `first`."""
    (count, nodes), work = by_candidate.shape, model.work.reshape(-1)
    for lane in range(min(len(lanes), count * model.scenarios - first)):
        candidate = (first + lane) // model.scenarios
        for node in range(nodes):
            work[(plane * nodes + node) * len(lanes) + lane] = by_candidate[candidate, node]


@lean
def run_periods(
    model: Model,
    extensions: Extensions | None,
    scenario: int,
    by_node: bool,
    tape: Floats,
    lanes: Lanes,
) -> None:
    """Simulate from the levels in the STOCK plane, with lane 0 on `scenario`.

    Each period is recorded on `tape`, unless that is empty. `extensions` are the model's own: only
    for an argument does the compiler leave out what None never reaches. They need FULL lanes.
    """
    periods, nodes, stride = model.demand.shape
    supplier, buyer, fraction = model[:3]
    work, ordering, plane = model.work, model.ordering, nodes * len(lanes)
    order_ring = model.order_memory - 1
    stock, gap = rows(work, STOCK * plane, lanes), rows(work, GAP * plane, lanes)
    cost, lost = rows(work, COST * plane, lanes), rows(work, LOST * plane, lanes)
    arrivals = rows(work, (RINGS + model.order_memory) * plane, lanes)
    # The compiler leaves out of the narrow versions all that they are never asked for.
    is_full = len(lanes) == WIDTH
    is_taped, by_node = is_full and len(tape) > 0, is_full and by_node
    total_cost = total_lost = broadcast(0.0, lanes)

    for period in range(periods):
        if extensions is not None:  # noqa: SIM102
            if len(extensions.base):
                move_levels(model, extensions, period)

        # Order, from the state at the start of the period.
        order = rows(work, (RINGS + (period & order_ring)) * plane, lanes)
        wanted = gap
        if len(ordering.row):
            wanted = order
            for node in range(nodes):
                order[node] = gap[node]
            for step in range(len(ordering.row)):
                total = order[ordering.row[step]]
                for term in range(ordering.start[step], ordering.start[step + 1]):
                    total += ordering.weight[term] * order[ordering.column[term]]
                order[ordering.row[step]] = total * ordering.scale[step]
        record = rows(tape, period * tape.shape[1] * plane, lanes)
        for node in range(nodes if is_taped else 0):
            record[WANTED * nodes + node] = wanted[node]
        for node in range(nodes):
            order[node] = maximum(wanted[node], 0.0)

        link, slot = np.uint32(0), period % model.arrival_memory
        due = rows(work, (RINGS + model.order_memory + slot) * plane, lanes)
        arriving = model.arriving[slot]
        if extensions is not None:
            shape_orders(model, extensions, period, order, by_node)
            backlog = plane_from_end(model, BACKLOG)
            if len(extensions.arriving):
                arriving = extensions.arriving[scenario // WIDTH, period]
        for node in range(nodes):
            # Receive, and sell.
            if not is_full or stride == 1:
                demand = broadcast(model.demand[period, node, 0], lanes)
            else:
                demand = rows(model.demand, (period * nodes + node) * stride + scenario, lanes)[0]
            before_sales = available = stock[node] + due[node]
            due[node] = 0.0
            outflow = sold = minimum(available, demand)
            if extensions is not None:  # noqa: SIM102
                if extensions.backorders:
                    # Those who have waited are served first, and all demand opens a gap.
                    overdue = minimum(available, backlog[node])
                    available -= overdue
                    outflow, sold = demand, minimum(available, demand)
                    backlog[node] += demand - sold - overdue
                    if extensions.backorder_cost and period >= model.warmup:
                        cost[node if by_node else 0] += extensions.backorder_cost * backlog[node]
            available -= sold

            # Ship the lots that are ready, all cut by one share if stock is short.
            # The loops test the supplier, because counted ones get unrolled, at a loss.
            if supplier[link] == node:
                placed = (period - model.preparation[node]) & order_ring
                ready = rows(work, (RINGS + placed) * plane, lanes)
                asked, ahead = broadcast(0.0, lanes), link
                while supplier[ahead] == node:
                    asked += fraction[ahead] * ready[buyer[ahead]]
                    if order_ring:
                        outflow += fraction[ahead] * (order[buyer[ahead]] - ready[buyer[ahead]])
                    ahead += np.uint32(1)
                shipped, share = minimum(asked, available), minimum(available / asked, 1.0)
                available, outflow = available - shipped, outflow + shipped
                while supplier[link] == node:
                    lot = fraction[link] * ready[buyer[link]]
                    arrivals[arriving[link]] += lot * share
                    gap[buyer[link]] += lot - lot * share
                    link += np.uint32(1)
            stock[node] = available
            gap[node] += outflow - order[node]

            if is_taped:
                record[BEFORE_SALES * nodes + node] = before_sales
                record[CLOSING * nodes + node] = available
            if period < model.warmup:
                continue
            if by_node:
                cost[node] += model.holding_cost[node] * available
                lost[node] += demand - sold
            else:
                total_cost += model.holding_cost[node] * available
                total_lost += demand - sold

        # Sources ship at once, and in full.
        for outer in range(link, np.uint32(len(buyer))):
            arrivals[arriving[outer]] += fraction[outer] * order[buyer[outer]]

    cost[0] += total_cost
    lost[0] += total_lost
