"""The inventory model in plain Python, lot by lot. It shares no code with the engine."""

from dataclasses import dataclass

import numpy as np


@dataclass
class Lot:
    supplier: int
    buyer: int
    size: float
    leaves: int
    arrives: int


def simulate(network, policy, levels, demand, warmup=0):
    """Holding cost and units lost, by node. Checks on the way that goods are conserved."""
    size = len(levels)
    columns = (network.supplier, network.buyer, network.fraction, network.lead_time)
    links = list(zip(*columns, strict=True))
    matrix = np.eye(size)
    for supplier, buyer, fraction, _ in links:
        if supplier < size:
            matrix[supplier, buyer] -= fraction

    stock, lots = np.array(levels, dtype=float), []
    cost, lost, in_system = np.zeros(size), np.zeros(size), sum(levels)
    for period, wanted in enumerate(demand):
        gap = levels - stock
        for lot in lots:
            gap[lot.buyer] -= lot.size
            if lot.leaves >= period:
                gap[lot.supplier] += lot.size
        order = np.maximum(np.linalg.solve(matrix, gap) if policy == "nout" else gap, 0)
        for supplier, buyer, fraction, lead_time in links:
            leaves = period + (network.preparation[supplier] if supplier < size else 0)
            lots.append(Lot(supplier, buyer, fraction * order[buyer], leaves, period + lead_time))
            in_system += lots[-1].size if supplier >= size else 0

        for lot in lots:
            stock[lot.buyer] += lot.size if lot.arrives == period else 0
        lots = [lot for lot in lots if lot.arrives > period]
        sold = np.minimum(stock, wanted)
        stock -= sold
        in_system -= sold.sum()
        for node in range(size):
            leaving = [lot for lot in lots if lot.supplier == node and lot.leaves == period]
            asked = sum(lot.size for lot in leaving)
            for lot in leaving if asked > stock[node] else ():
                lot.size *= stock[node] / asked
            stock[node] -= min(asked, stock[node])

        travelling = sum(lot.size for lot in lots if lot.leaves <= period)
        assert abs(stock.sum() + travelling - in_system) < 1e-6 and (stock >= 0).all()
        if period >= warmup:
            cost += network.holding_cost * stock
            lost += wanted - sold
    return cost, lost
