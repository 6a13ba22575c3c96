"""The period loop. Each lane of a vector simulates one candidate under one scenario."""

import numpy as np

from engine.arrays import Floats
from engine.compiled import compiled
from engine.inventory.model import Model
from engine.lanes import WIDTH, maximum, minimum, rows

# The planes of the workspace, each nodes × WIDTH. Rings of orders and arrivals follow them.
# ROOM is the level, less what is on order, plus what is owed to buyers: the gap is ROOM − STOCK.
ROOM, STOCK, ASKED, SHARE, HELD, LOST, RINGS = range(7)


@compiled
def simulate(model: Model, candidates: Floats) -> tuple[Floats, Floats]:
    """Holding cost and lost demand, summed over scenarios: two arrays of candidates × nodes."""
    count, nodes = candidates.shape
    cost, lost = np.zeros((count, nodes)), np.zeros((count, nodes))
    work = workspace(RINGS + model.order_memory + model.arrival_memory, nodes)
    runs = count * model.scenarios
    for first in range(0, runs, WIDTH):
        lanes = min(WIDTH, runs - first)
        work[:] = 0.0
        for lane in range(lanes):
            candidate = (first + lane) // model.scenarios
            for node in range(nodes):
                work[ROOM, node, lane] = work[STOCK, node, lane] = candidates[candidate, node]
        run_periods(model, first % model.scenarios, work)
        for lane in range(lanes):
            candidate = (first + lane) // model.scenarios
            for node in range(nodes):
                cost[candidate, node] += model.holding_cost[node] * work[HELD, node, lane]
                lost[candidate, node] += work[LOST, node, lane]
    return cost, lost


@compiled
def workspace(planes: int, nodes: int) -> Floats:
    """An array of planes × nodes × WIDTH whose rows do not straddle cache lines."""
    size = planes * nodes * WIDTH
    buffer = np.empty(size + WIDTH)
    skip = -(np.int64(buffer.ctypes.data) // buffer.itemsize) % WIDTH
    return buffer[skip : skip + size].reshape(planes, nodes, WIDTH)


@compiled
def run_periods(model: Model, scenario: int, work: Floats) -> None:
    """Simulate the levels in `work` on WIDTH scenarios, from `scenario` on."""
    periods, nodes, stride = model.demand.shape
    inner, outer, ordering = model.between_nodes, model.from_sources, model.ordering
    order_ring, arrival_ring = model.order_memory - 1, model.arrival_memory - 1
    plane = nodes * WIDTH
    room, stock = rows(work, ROOM * plane), rows(work, STOCK * plane)
    asked, share = rows(work, ASKED * plane), rows(work, SHARE * plane)
    held, lost = rows(work, HELD * plane), rows(work, LOST * plane)
    orders = rows(work, RINGS * plane)
    arrivals = rows(work, (RINGS + model.order_memory) * plane)

    for period in range(periods):
        # Order, from the state at the start of the period.
        order = rows(work, (RINGS + (period & order_ring)) * plane)
        for node in range(nodes):
            order[node] = room[node] - stock[node]
        for step in range(len(ordering.row)):
            total = order[ordering.row[step]]
            for term in range(ordering.start[step], ordering.start[step + 1]):
                total += ordering.weight[term] * order[ordering.column[term]]
            order[ordering.row[step]] = total * ordering.scale[step]
        for node in range(nodes):
            order[node] = maximum(order[node], 0.0)

        # Each supplier is asked for the lots that it has finished preparing.
        for link in range(len(inner.buyer)):
            placed = ((period - inner.preparation[link]) & order_ring) * nodes
            lot = inner.fraction[link] * orders[placed + inner.buyer[link]]
            asked[inner.supplier[link]] += lot
            if inner.preparation[link]:
                room[inner.supplier[link]] += inner.fraction[link] * order[inner.buyer[link]] - lot

        # Receive, sell, and find the share of those lots that the rest of the stock covers.
        due = rows(work, (RINGS + model.order_memory + (period & arrival_ring)) * plane)
        for node in range(nodes):
            demand = rows(model.demand, (period * nodes + node) * stride + scenario)[0]
            available = stock[node] + due[node]
            sold = minimum(available, demand)
            share[node] = minimum((available - sold) / asked[node], 1.0)
            stock[node] = maximum(available - sold - asked[node], 0.0)
            room[node] += due[node] - order[node]
            lost[node] += demand - sold
            held[node] += stock[node]
            due[node] = asked[node] = 0.0

        # Ship. What a supplier could not send is no longer on order.
        for link in range(len(inner.buyer)):
            placed = ((period - inner.preparation[link]) & order_ring) * nodes
            arriving = ((period + inner.transit[link]) & arrival_ring) * nodes
            lot = inner.fraction[link] * orders[placed + inner.buyer[link]]
            sent = lot * share[inner.supplier[link]]
            arrivals[arriving + inner.buyer[link]] += sent
            room[inner.buyer[link]] += lot - sent
        for link in range(len(outer.buyer)):
            arriving = ((period + outer.transit[link]) & arrival_ring) * nodes
            arrivals[arriving + outer.buyer[link]] += outer.fraction[link] * order[outer.buyer[link]]
