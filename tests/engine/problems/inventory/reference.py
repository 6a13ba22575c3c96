"""The inventory model in plain Python, lot by lot. It shares no code with the engine."""

import math
from dataclasses import dataclass

import numpy as np


@dataclass
class Lot:
    supplier: int
    buyer: int
    size: float
    leaves: int
    arrives: int


def shaped(order, rules, period):
    """By the ordering rules."""
    order = np.where((period % rules.review_period == 0) & (order > 1e-7), order, 0)
    for node in np.flatnonzero(order):
        order[node] = max(order[node], rules.min_order[node])
        if pack := rules.pack_size[node]:
            order[node] = pack * math.ceil(round(order[node] / pack, 8))
    return order


def simulate(
    network, policy, levels, demand, warmup=0, backorder_cost=None, lead_times=None, down=None
):
    """Cost and units not sold at once, by node. Checks on the way that goods are conserved.

    `levels` and `lead_times` may have a row for each period. With a `backorder_cost`, demand waits.
    `down` is periods × suppliers.
    """
    size = len(network.nodes)
    levels, waiting = np.broadcast_to(levels, (len(demand), size)), np.zeros(size)
    columns = (network.supplier, network.buyer, network.fraction, network.lead_time)
    links = list(zip(*columns, strict=True))
    matrix = np.eye(size)
    for supplier, buyer, fraction, _ in links:
        if supplier < size:
            matrix[supplier, buyer] -= fraction

    stock, lots = np.array(levels[0], dtype=float), []
    cost, lost, in_system = np.zeros(size), np.zeros(size), sum(levels[0])
    vanished = np.zeros(size)
    for period, wanted in enumerate(demand):
        vanished[period % network.disruptions.count_period == 0] = 0
        recorded = stock + vanished
        gap = levels[period] - recorded + waiting
        for lot in lots:
            gap[lot.buyer] -= lot.size
            if lot.leaves >= period:
                gap[lot.supplier] += lot.size
        order = np.maximum(np.linalg.solve(matrix, gap) if policy == "nout" else gap, 0)
        if network.rules.in_force():
            order = shaped(order, network.rules, period)
        for link, (supplier, buyer, fraction, lead_time) in enumerate(links):
            preparation = network.preparation[supplier] if supplier < size else 0
            leaves = period + preparation
            if lead_times is not None:
                lead_time = max(lead_times[min(leaves, len(demand) - 1), link], preparation + 1)
            lots.append(Lot(supplier, buyer, fraction * order[buyer], leaves, period + lead_time))

        for lot in lots:
            stock[lot.buyer] += lot.size if lot.arrives == period else 0
        lots = [lot for lot in lots if lot.arrives > period]
        overdue = np.minimum(stock, waiting)
        sold = np.minimum(stock - overdue, wanted)
        stock = stock - overdue - sold
        in_system -= sold.sum() + overdue.sum()
        if backorder_cost is not None:
            waiting += wanted - sold - overdue
        if down is not None:
            lots = [
                lot for lot in lots if not (lot.leaves == period and down[period, lot.supplier])
            ]
        in_system += sum(lot.size for lot in lots if lot.supplier >= size and lot.leaves == period)
        for node in range(size):
            leaving = [lot for lot in lots if lot.supplier == node and lot.leaves == period]
            asked = sum(lot.size for lot in leaving)
            for lot in leaving if asked > stock[node] else ():
                lot.size *= stock[node] / asked
            stock[node] -= min(asked, stock[node])

        travelling = sum(lot.size for lot in lots if lot.leaves <= period)
        assert abs(stock.sum() + travelling - in_system) < 1e-6 and (stock >= 0).all()
        if period >= warmup:
            cost += network.holding_cost * stock + network.rules.order_cost * (order > 0)
            cost += (backorder_cost or 0) * waiting
            lost += wanted - sold
        gone = network.disruptions.shrinkage * stock
        stock, vanished, in_system = stock - gone, vanished + gone, in_system - gone.sum()
    return cost, lost
