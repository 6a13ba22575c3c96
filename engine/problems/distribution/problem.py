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
        self._pricing = Pricing(system.data, penalty)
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
                table["from"].append(senders[row])
                table["to"].append(receivers[column])
                table["quantity"].append(quantities[row, column])
                table["cost"].append(quantities[row, column] * prices[row, column])
        return table

    def _flows(self, genes: Floats) -> Flows:
        outbound, inbound = np.empty_like(self.data.outbound), np.empty_like(self.data.inbound)
        share_out(genes[: outbound.size], self.data.outbound, self.data.demand, outbound)
        share_out(genes[outbound.size :], self.data.inbound, outbound.sum(axis=1), inbound)
        return Flows(outbound, inbound)

    def _cost(self, flows: Flows) -> float:
        prices = (self.data.outbound, self.data.inbound)
        return float(sum(np.nansum(a * b) for a, b in zip(flows, prices, strict=True)))

    def _loads(self, flows: Flows) -> Floats:
        """The share of its capacity that each distributor, and then each manufacturer, uses."""
        used = np.append(flows.outbound.sum(axis=1), flows.inbound.sum(axis=1))
        used /= np.append(self.data.throughput, self.data.production)
        return used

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


def _genes(flows: Flows) -> Floats:
    """Each flow as a share of what its receiver gets."""
    shares = [leg / np.maximum(leg.sum(axis=0), 1e-300) for leg in flows]
    return np.concatenate([leg.ravel() for leg in shares])


@lean
def share_out(genes: Floats, prices: Floats, totals: Floats, flows: Floats) -> float:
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
    return cost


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
    production, throughput, demand, outbound_prices, inbound_prices = pricing.data
    outbound, inbound = np.empty_like(outbound_prices), np.empty_like(inbound_prices)
    handled, made = np.empty_like(throughput), np.empty_like(production)
    scores = np.empty((len(candidates), 3))
    for row, genes in enumerate(candidates):
        scores[row, 1] = share_out(genes[: outbound.size], outbound_prices, demand, outbound)
        excess = _mean_excess(outbound, throughput, handled)
        scores[row, 2] = share_out(genes[outbound.size :], inbound_prices, handled, inbound)
        excess += _mean_excess(inbound, production, made)
        scores[row, 0] = -(scores[row, 1] + scores[row, 2]) * (1 + pricing.penalty * excess)
    return scores
