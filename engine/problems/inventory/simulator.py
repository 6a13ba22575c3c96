"""The period loop. Each lane of a vector simulates one candidate under one scenario.

Stores to memory bound its speed, so it keeps as little state as it can: each node's stock, and its
gap (level − stock − on order + owed to buyers), which changes only when goods leave or are ordered.
"""

import numpy as np

from engine.core.arrays import Floats
from engine.jit.compilation import compiled, lean
from engine.jit.lanes import WIDTH, aligned, broadcast, maximum, minimum, rows
from engine.problems.inventory.model import COST, GAP, LOST, RINGS, STOCK, Model

# The planes that a tape has for each period.
WANTED, BEFORE_SALES, CLOSING = range(3)


@compiled
def simulate(model: Model, candidates: Floats, by_node: bool) -> tuple[Floats, Floats]:
    """Holding cost and lost demand, summed over scenarios: candidates × (nodes, or else 1)."""
    count, nodes = candidates.shape
    columns = nodes if by_node else 1
    cost, lost = np.zeros((count, columns)), np.zeros((count, columns))
    work = model.work
    no_tape = work.reshape(1, *work.shape)[:0]
    # Where scenarios fill whole vectors, every candidate meets one vector while it is in the cache.
    leap = WIDTH if model.scenarios % WIDTH else model.scenarios
    for offset in range(0, leap, WIDTH):
        for first in range(offset, count * model.scenarios, leap):
            work.fill(0.0)
            load_lanes(model, first, candidates, work[STOCK])
            run_periods(model, first % model.scenarios, work, by_node, no_tape)
            for lane in range(min(WIDTH, count * model.scenarios - first)):
                candidate = (first + lane) // model.scenarios
                for column in range(columns):
                    cost[candidate, column] += work[COST, column, lane]
                    lost[candidate, column] += work[LOST, column, lane]
    return cost, lost


def closing_stock(model: Model, levels: Floats) -> Floats:
    """Periods × nodes, in the first scenario."""
    work, tape = model.work, blank_tape(model)
    work[:] = 0.0
    work[STOCK] = levels[:, np.newaxis]
    run_periods(model, 0, work, False, tape)
    return tape[:, CLOSING, :, 0].copy()


def blank_tape(model: Model) -> Floats:
    periods, nodes, _ = model.demand.shape
    return aligned((periods, CLOSING + 1, nodes, WIDTH))


@lean
def load_lanes(model: Model, first: int, by_candidate: Floats, plane: Floats) -> None:
    """Runs are numbered by candidate, then scenario. Lane 0 gets run `first`."""
    for lane in range(min(WIDTH, len(by_candidate) * model.scenarios - first)):
        candidate = (first + lane) // model.scenarios
        for node in range(len(plane)):
            plane[node, lane] = by_candidate[candidate, node]


@lean
def run_periods(model: Model, scenario: int, work: Floats, by_node: bool, tape: Floats) -> None:
    """Simulate from the levels in the STOCK plane, on WIDTH scenarios from `scenario` on.

    Each period is recorded on `tape`, unless that is empty.
    """
    periods, nodes, stride = model.demand.shape
    supplier, buyer, fraction, transit = model[:4]
    ordering, plane = model.ordering, nodes * WIDTH
    order_ring, arrival_ring = model.order_memory - 1, model.arrival_memory - 1
    stock, gap = rows(work, STOCK * plane), rows(work, GAP * plane)
    cost, lost = rows(work, COST * plane), rows(work, LOST * plane)
    arrivals = rows(work, (RINGS + model.order_memory) * plane)
    total_cost = total_lost = broadcast(0.0)

    for period in range(periods):
        # Order, from the state at the start of the period.
        order = rows(work, (RINGS + (period & order_ring)) * plane)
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
        record = rows(tape, period * tape.shape[1] * plane)
        for node in range(nodes if len(tape) else 0):
            record[WANTED * nodes + node] = wanted[node]
        for node in range(nodes):
            order[node] = maximum(wanted[node], 0.0)

        due = rows(work, (RINGS + model.order_memory + (period & arrival_ring)) * plane)
        link = np.uint32(0)
        for node in range(nodes):
            # Receive, and sell.
            if stride == 1:
                demand = broadcast(model.demand[period, node, 0])
            else:
                demand = rows(model.demand, (period * nodes + node) * stride + scenario)[0]
            before_sales = available = stock[node] + due[node]
            due[node] = 0.0
            outflow = sold = minimum(available, demand)
            available -= sold

            # Ship the lots that are ready, all cut by one share if stock is short.
            # The loops test the supplier, because counted ones get unrolled, at a loss.
            if supplier[link] == node:
                placed = (period - model.preparation[node]) & order_ring
                ready = rows(work, (RINGS + placed) * plane)
                asked, ahead = broadcast(0.0), link
                while supplier[ahead] == node:
                    asked += fraction[ahead] * ready[buyer[ahead]]
                    if order_ring:
                        outflow += fraction[ahead] * (order[buyer[ahead]] - ready[buyer[ahead]])
                    ahead += np.uint32(1)
                shipped, share = minimum(asked, available), minimum(available / asked, 1.0)
                available, outflow = available - shipped, outflow + shipped
                while supplier[link] == node:
                    lot = fraction[link] * ready[buyer[link]]
                    arriving = ((period + transit[link]) & arrival_ring) * nodes + buyer[link]
                    arrivals[arriving] += lot * share
                    gap[buyer[link]] += lot - lot * share
                    link += np.uint32(1)
            stock[node] = available
            gap[node] += outflow - order[node]

            if len(tape):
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
            arriving = ((period + transit[outer]) & arrival_ring) * nodes + buyer[outer]
            arrivals[arriving] += fraction[outer] * order[buyer[outer]]

    cost[0] += total_cost
    lost[0] += total_lost
