"""Manufacturers, distributors and consumers, and the linear programmes over their flows."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from engine.core.arrays import Floats


class SystemData(NamedTuple):
    # Manufacturers' and distributors' capacities, and consumers' demand.
    production: Floats
    throughput: Floats
    demand: Floats
    # Unit costs, or NaN for no route: distributors × consumers, manufacturers × distributors.
    outbound: Floats
    inbound: Floats
    # The routes' capacities, shaped like their costs. Both are empty if no route has one.
    outbound_limit: Floats = np.empty((0, 0))
    inbound_limit: Floats = np.empty((0, 0))

    def limits(self) -> Floats:
        """Of all outbound routes, and then of all inbound ones."""
        if not self.outbound_limit.size:
            return np.full(self.outbound.size + self.inbound.size, np.inf)
        return np.append(self.outbound_limit, self.inbound_limit)


class Flows(NamedTuple):
    outbound: Floats
    inbound: Floats


@dataclass(frozen=True, eq=False)
class System:
    """A manufacturer with direct routes is also a distributor, which only it supplies, for free."""

    manufacturers: list[str]
    distributors: list[str]
    consumers: list[str]
    data: SystemData

    def cheapest(self) -> Flows:
        costs = np.append(self.data.outbound, self.data.inbound)
        return self._optimise(np.append(np.nan_to_num(costs), 0), most_load=1)[0]

    def roomiest(self) -> tuple[Flows, float]:
        """The plan that loads its fullest site least, whatever the cost; and that load."""
        routes = self.data.outbound.size + self.data.inbound.size
        return self._optimise(np.append(np.zeros(routes), 1), most_load=np.inf)

    def _optimise(self, prices: Floats, most_load: float) -> tuple[Flows, float]:
        """Over outbound flows, inbound flows, and the share of capacity that any site may use."""
        production, throughput, demand, outbound, inbound = self.data[:5]
        sent, delivered = _totals(outbound)
        made, received = _totals(inbound)
        # The rows say that demand is met, that nothing is stored, and that capacities hold.
        matrix = sparse.block_array(
            [
                [delivered, None, None],
                [sent, -received, None],
                [sent, None, -throughput[:, None]],
                [None, made, -production[:, None]],
            ]
        )
        high = np.append(demand, np.zeros(2 * len(throughput) + len(production)))
        low = np.where(np.arange(len(high)) < len(demand) + len(throughput), high, -np.inf)
        open_routes = np.where(np.isnan(np.append(outbound, inbound)), 0, self.data.limits())
        bounds = Bounds(0, np.append(open_routes, most_load))
        result = milp(prices, constraints=LinearConstraint(matrix, low, high), bounds=bounds)
        if result.x is None:
            raise ValueError(f"HiGHS found no plan: {result.message}")
        first, second = np.split(np.maximum(result.x[:-1], 0), [outbound.size])
        return Flows(first.reshape(outbound.shape), second.reshape(inbound.shape)), result.x[-1]


def _totals(costs: Floats) -> tuple[sparse.csr_array, sparse.csr_array]:
    """Matrices that sum a flattened table of flows by row, and by column."""
    rows, columns = costs.shape
    by_row = sparse.kron(sparse.eye_array(rows), np.ones((1, columns)))
    return by_row.tocsr(), sparse.kron(np.ones((1, rows)), sparse.eye_array(columns)).tocsr()


def random_system(sizes: tuple[int, int, int], slack: float, rng: np.random.Generator) -> System:
    """Sites lie in a square of side 100, and distances are the costs."""
    places = [rng.uniform(0, 100, (count, 2)) for count in sizes]
    demand = rng.integers(10, 31, sizes[2]).astype(np.float64)
    shares = [rng.uniform(0.5, 1.5, count) for count in sizes[:2]]
    production, throughput = (slack * demand.sum() * each / each.sum() for each in shares)
    inbound = np.linalg.norm(places[0][:, None] - places[1], axis=2)
    outbound = np.linalg.norm(places[1][:, None] - places[2], axis=2)
    manufacturers = [f"M{number + 1}" for number in range(sizes[0])]
    distributors = [f"D{number + 1}" for number in range(sizes[1])]
    consumers = [f"C{number + 1}" for number in range(sizes[2])]
    data = SystemData(production, throughput, demand, outbound, inbound)
    return System(manufacturers, distributors, consumers, data)
