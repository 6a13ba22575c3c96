"""Choosing flows, as a problem for the algorithms."""

from typing import NamedTuple

import numpy as np

from engine.core.arrays import Floats
from engine.core.problem import Columns, Kernel, Outcome, Proof, Solvable, as_candidates
from engine.jit.compilation import compiled, lean
from engine.problems.distribution.system import Flows, System, SystemData

# Flows are summed in floating point, so a full site may seem this much too full.
_ROUNDING = 1e-9


class Pricing(NamedTuple):
    data: SystemData
    penalty: float


class DistributionProblem(Solvable):
    """Genes are two matrices of shares: outbound, inbound. Fitness is minus the penalised cost."""

    objectives = ("outbound_cost", "inbound_cost")

    def __init__(self, system: System, penalty: float) -> None:
        self.system, self.data = system, system.data
        self._pricing = Pricing(_within_reach(system.data), penalty)
        genes = self.data.outbound.size + self.data.inbound.size
        super().__init__(np.zeros(genes), np.ones(genes))

    def evaluate(self, candidates: Floats) -> Floats:
        return score(self._pricing, as_candidates(self, candidates))

    def kernel(self) -> Kernel:
        return Kernel(score, self._pricing)

    def solve(self, seconds: float) -> Proof:
        flows = self.system.cheapest()
        return Proof(_genes(flows), self._cost(flows))

    def describe(self, solution: Floats) -> Outcome:
        flows, notes = self._flows(as_candidates(self, [solution])[0]), []
        excess = (self._loads(flows) - 1).max()
        if excess > _ROUNDING:
            flows = self._made_feasible(flows)
            notes.append(
                f"The best plan found passed a capacity by {100 * excess:.2g}%, and was moved "
                "within it. A larger problem.penalty avoids this."
            )
        tables = {"flows": self._flows_table(flows)}
        return Outcome({"cost": self._cost(flows)}, tables, notes, _genes(flows))

    def _flows_table(self, flows: Flows) -> Columns:
        system = self.system
        table: Columns = {"from": [], "to": [], "quantity": [], "cost": []}
        for senders, receivers, quantities, prices in (
            (system.manufacturers, system.distributors, flows.inbound, self.data.inbound),
            (system.distributors, system.consumers, flows.outbound, self.data.outbound),
        ):
            for row, column in np.argwhere(quantities > 0):
                if senders[row] == receivers[column]:
                    continue
                table["from"].append(senders[row])
                table["to"].append(receivers[column])
                table["quantity"].append(quantities[row, column])
                table["cost"].append(quantities[row, column] * prices[row, column])
        return table

    def _flows(self, genes: Floats) -> Flows:
        data = self.data
        outbound, inbound = np.empty_like(data.outbound), np.empty_like(data.inbound)
        share_out(genes[: outbound.size], data.outbound, data.outbound_limit, data.demand, outbound)
        handled = outbound.sum(axis=1)
        share_out(genes[outbound.size :], data.inbound, data.inbound_limit, handled, inbound)
        return Flows(outbound, inbound)

    def _cost(self, flows: Flows) -> float:
        prices = (self.data.outbound, self.data.inbound)
        return float(sum(np.nansum(a * b) for a, b in zip(flows, prices, strict=True)))

    def _loads(self, flows: Flows) -> Floats:
        """The share of its capacity that each distributor, manufacturer and route uses."""
        used = np.append(flows.outbound.sum(axis=1), flows.inbound.sum(axis=1))
        used /= np.append(self.data.throughput, self.data.production)
        return np.append(used, np.append(*flows) / self.data.limits())

    def _made_feasible(self, flows: Flows) -> Flows:
        """Mixed with as little as will do of a plan that ignores costs, and so flatters nothing."""
        anchor, _ = self.system.roomiest()
        own, theirs = self._loads(flows), self._loads(anchor)
        over = own > 1 + _ROUNDING
        part = min(((own - 1)[over] / (own - theirs)[over]).max(), 1)
        return Flows(
            outbound=(1 - part) * flows.outbound + part * anchor.outbound,
            inbound=(1 - part) * flows.inbound + part * anchor.inbound,
        )


def _within_reach(data: SystemData) -> SystemData:
    """A distributor can handle no more than its routes bring in."""
    if not data.inbound_limit.size:
        return data
    reach = np.where(np.isnan(data.inbound), 0, data.inbound_limit).sum(axis=0)
    return data._replace(throughput=np.minimum(data.throughput, reach))


def _genes(flows: Flows) -> Floats:
    """Each flow as a share of what its receiver gets."""
    shares = [leg / np.maximum(leg.sum(axis=0), 1e-300) for leg in flows]
    return np.concatenate([leg.ravel() for leg in shares])


@lean
def share_out(
    genes: Floats, prices: Floats, limits: Floats, totals: Floats, flows: Floats
) -> float:
    """Divide each column's total by its genes, or equally if all are 0. Gives the cost."""
    rows, columns = prices.shape
    cost = 0.0
    for column in range(columns):
        weight, routes = 0.0, 0
        for row in range(rows):
            if not np.isnan(prices[row, column]):
                weight, routes = weight + genes[row * columns + column], routes + 1
        scale = totals[column] / (weight or routes)
        for row in range(rows):
            flows[row, column] = 0.0
            if not np.isnan(prices[row, column]):
                flows[row, column] = scale * (genes[row * columns + column] if weight else 1.0)
                cost += flows[row, column] * prices[row, column]
        if limits.size:
            cost += _divert(flows[:, column], prices[:, column], limits[:, column])
    return cost


@lean
def _divert(flows: Floats, prices: Floats, limits: Floats) -> float:
    """Move what passes a route's capacity to the routes that have room. Gives the added cost.

    They share it in proportion to their flows, or equally if they have none.
    """
    added = 0.0
    for _ in range(len(flows)):
        excess, weight, routes = 0.0, 0.0, 0
        for route in range(len(flows)):
            if flows[route] > limits[route] * (1 + _ROUNDING):
                excess += flows[route] - limits[route]
            elif flows[route] < limits[route] and not np.isnan(prices[route]):
                weight, routes = weight + flows[route], routes + 1
        if not excess or not routes:
            break
        for route in range(len(flows)):
            before = flows[route]
            if before > limits[route] * (1 + _ROUNDING):
                flows[route] = limits[route]
            elif before < limits[route] and not np.isnan(prices[route]):
                flows[route] += excess * (before / weight if weight else 1 / routes)
            if flows[route] != before:
                added += (flows[route] - before) * prices[route]
    return added


@lean
def _mean_excess(flows: Floats, capacities: Floats, accepted: Floats) -> float:
    excess = 0.0
    for row in range(len(capacities)):
        sent = flows[row].sum()
        accepted[row] = min(sent, capacities[row])
        excess += max(sent / capacities[row] - 1, 0.0)
    return excess / len(capacities)


@compiled
def score(pricing: Pricing, candidates: Floats) -> Floats:
    data = pricing.data
    outbound, inbound = np.empty_like(data.outbound), np.empty_like(data.inbound)
    handled, made = np.empty_like(data.throughput), np.empty_like(data.production)
    scores = np.empty((len(candidates), 3))
    for row, genes in enumerate(candidates):
        first, second = genes[: outbound.size], genes[outbound.size :]
        scores[row, 1] = share_out(first, data.outbound, data.outbound_limit, data.demand, outbound)
        excess = _mean_excess(outbound, data.throughput, handled)
        scores[row, 2] = share_out(second, data.inbound, data.inbound_limit, handled, inbound)
        excess += _mean_excess(inbound, data.production, made)
        scores[row, 0] = -(scores[row, 1] + scores[row, 2]) * (1 + pricing.penalty * excess)
    return scores
