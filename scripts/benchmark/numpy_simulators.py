"""Two NumPy simulators of OUT to measure against. Each has one Python loop, over periods."""

import numpy as np

from engine.core.arrays import Floats
from engine.problems.inventory.problem import InventoryProblem


class SparseSimulator:
    """Sparse in the network, as the engine is: links are gathered and scattered."""

    def __init__(self, problem: InventoryProblem, demand: Floats) -> None:
        self.problem, self.network, self.demand = problem, problem.network, demand[:, :, None]
        self.nodes, self.longest = len(problem.lower), int(problem.network.lead_time.max())
        self.supplier = np.minimum(self.network.supplier, self.nodes)

    def asked(self, order: Floats) -> Floats:
        asked = np.zeros((self.nodes + 1, order.shape[1]))
        np.add.at(asked, self.supplier, self.network.fraction[:, None] * order[self.network.buyer])
        return asked[:-1]

    def ship(self, order: Floats, share: Floats, ahead: Floats, on_order: Floats) -> None:
        buyer = self.network.buyer
        lots = self.network.fraction[:, None] * order[buyer] * share[self.supplier]
        np.add.at(ahead, (self.network.lead_time - 1, buyer), lots)
        np.add.at(on_order, buyer, lots)

    def fitness(self, candidates: Floats) -> Floats:
        level = np.ascontiguousarray(candidates.T)
        stock, on_order = level.copy(), np.zeros_like(level)
        arrivals = np.zeros((len(self.demand) + self.longest + 1, *level.shape))
        share = np.ones((self.nodes + 1, len(candidates)))
        held, sold = np.zeros(len(candidates)), np.zeros(len(candidates))
        for period, demand in enumerate(self.demand):
            order = np.maximum(level - stock - on_order, 0)
            stock += arrivals[period]
            on_order -= arrivals[period]
            sales = np.minimum(stock, demand)
            stock -= sales
            asked = self.asked(order)
            shipped = np.minimum(stock, asked)
            np.divide(shipped, np.maximum(asked, 1e-300), out=share[:-1])
            stock -= shipped
            self.ship(order, share, arrivals[period + 1 : period + 1 + self.longest], on_order)
            held += stock.sum(axis=0)
            sold += sales.sum(axis=0)
        saving = np.maximum(1 - held / self.problem.scoring.max_holding_cost, 0)
        return saving * (sold / self.demand.sum()) ** self.problem.scoring.phi


class DenseSimulator(SparseSimulator):
    """Links as dense matrices, multiplied by BLAS: much faster, while the network is small."""

    def __init__(self, problem: InventoryProblem, demand: Floats) -> None:
        super().__init__(problem, demand)
        self.fractions = self.network.between_nodes.toarray()
        routes = np.zeros((self.longest, self.nodes, self.nodes + 1))
        links = (self.network.lead_time - 1, self.network.buyer, self.supplier)
        np.add.at(routes, links, self.network.fraction)
        self.routes = routes.reshape(-1, self.nodes + 1)

    def asked(self, order: Floats) -> Floats:
        return self.fractions @ order

    def ship(self, order: Floats, share: Floats, ahead: Floats, on_order: Floats) -> None:
        lots = (self.routes @ share).reshape(ahead.shape)
        lots *= order
        ahead += lots
        on_order += lots.sum(axis=0)
