"""Exact derivatives of the simulator, in reverse mode.

A name that ends in `_bar` holds the derivative of the result with respect to that quantity.
"""

import numpy as np

from engine.core.arrays import Floats
from engine.jit.compilation import compiled, lean
from engine.jit.lanes import FULL, WIDTH, broadcast, maximum, minimum, rows, where_less
from engine.problems.inventory.model import COST, GAP, LOST, RINGS, STOCK, Model
from engine.problems.inventory.simulator import load_lanes, run_periods
from engine.problems.inventory.steps import BEFORE_SALES, WANTED

# An order of exactly nothing, give or take rounding, would grow with the level.
_NO_ORDER = -1e-9


@compiled
def differentiate(
    model: Model, candidates: Floats, cost_bar: Floats, lost_bar: Floats, tape: Floats
) -> Floats:
    """The gradient of `Σ cost_bar·cost + lost_bar·lost` over nodes, for `simulate`'s results.

    The arrays are candidates × nodes. `tape` is scratch space, too large to allocate each time.
    """
    count, nodes = candidates.shape
    gradients = np.zeros((count, nodes))
    work = model.work
    for first in range(0, count * model.scenarios, WIDTH):
        work.fill(0.0)
        load_lanes(model, first, candidates, STOCK, FULL)
        run_periods(model, None, first % model.scenarios, False, tape, FULL)
        work.fill(0.0)
        load_lanes(model, first, cost_bar, COST, FULL)
        load_lanes(model, first, lost_bar, LOST, FULL)
        _rewind(model, first % model.scenarios, work, tape)
        for lane in range(min(WIDTH, count * model.scenarios - first)):
            for node in range(nodes):
                gradients[(first + lane) // model.scenarios, node] += work[STOCK, node, lane]
    return gradients


@lean
def _rewind(model: Model, scenario: int, work: Floats, tape: Floats) -> None:
    """`run_periods` backwards. Each plane of `work` holds the derivatives of its namesake."""
    periods, nodes, stride = model.demand.shape
    supplier, buyer, fraction = model[:3]
    ordering, plane = model.ordering, nodes * WIDTH
    order_ring = model.order_memory - 1
    stock_bar, gap_bar = rows(work, STOCK * plane, FULL), rows(work, GAP * plane, FULL)
    cost_bar, lost_bar = rows(work, COST * plane, FULL), rows(work, LOST * plane, FULL)
    arrivals_bar = rows(work, (RINGS + model.order_memory) * plane, FULL)
    frame = tape.shape[1] * plane

    for period in range(periods - 1, -1, -1):
        counted = 1.0 if period >= model.warmup else 0.0
        wanted = rows(tape, period * frame + WANTED * plane, FULL)
        before_sales = rows(tape, period * frame + BEFORE_SALES * plane, FULL)
        order_bar = rows(work, (RINGS + (period & order_ring)) * plane, FULL)
        link, slot = np.uint32(0), period % model.arrival_memory
        arriving = model.arriving[slot]
        for node in range(nodes):
            if stride == 1:
                demand = broadcast(model.demand[period, node, 0], FULL)
            else:
                demand = rows(model.demand, (period * nodes + node) * stride + scenario, FULL)[0]
            available = maximum(before_sales[node] - demand, 0.0)
            available_bar = stock_bar[node] + cost_bar[node] * (counted * model.holding_cost[node])
            outflow_bar = gap_bar[node]
            order_bar[node] -= outflow_bar

            start, placed = link, period - model.preparation[node]
            while supplier[link] == node:
                order_bar[buyer[link]] += fraction[link] * outflow_bar
                link += np.uint32(1)
            if link > start and placed >= 0:
                ready = rows(tape, placed * frame + WANTED * plane, FULL)
                ready_bar = rows(work, (RINGS + (placed & order_ring)) * plane, FULL)
                asked = share_bar = broadcast(0.0, FULL)
                for each in range(start, link):
                    lot = fraction[each] * maximum(ready[buyer[each]], 0.0)
                    asked += lot
                    share_bar += lot * (arrivals_bar[arriving[each]] - gap_bar[buyer[each]])
                share, shipped_bar = minimum(available / asked, 1.0), outflow_bar - available_bar
                available_bar += where_less(available, asked, shipped_bar + share_bar / asked, 0.0)
                asked_bar = where_less(
                    available, asked, 0.0 - share_bar * share / asked, shipped_bar
                )
                for each in range(start, link):
                    arrival_bar = arrivals_bar[arriving[each]]
                    lot_bar = share * arrival_bar + (1.0 - share) * gap_bar[buyer[each]]
                    ready_bar[buyer[each]] += fraction[each] * (lot_bar + asked_bar - outflow_bar)

            # One more unit is sold if demand is left, and stays available if not.
            sold_bar = outflow_bar - lost_bar[node] * counted
            stock_bar[node] = where_less(before_sales[node], demand, sold_bar, available_bar)
            arrivals_bar[slot * nodes + node] = stock_bar[node]

        for outer in range(link, np.uint32(len(buyer))):
            order_bar[buyer[outer]] += fraction[outer] * arrivals_bar[arriving[outer]]

        for node in range(nodes):
            order_bar[node] = where_less(_NO_ORDER, wanted[node], order_bar[node], 0.0)
        for step in range(len(ordering.row) - 1, -1, -1):
            total_bar = order_bar[ordering.row[step]] * ordering.scale[step]
            order_bar[ordering.row[step]] = total_bar
            for term in range(ordering.start[step], ordering.start[step + 1]):
                order_bar[ordering.column[term]] += ordering.weight[term] * total_bar
        for node in range(nodes):
            gap_bar[node] += order_bar[node]
            order_bar[node] = 0.0
