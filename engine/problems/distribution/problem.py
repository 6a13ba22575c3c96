"""Choosing flows, as a problem for the algorithms."""

from typing import NamedTuple

import numpy as np

from engine.core.arrays import Floats
from engine.core.problem import Kernel, Outcome, Proof, Solvable
from engine.jit.compilation import compiled, lean
from engine.problems.distribution.system import Figures, Flows, System

# Flows are summed in floating point, so a full site may seem this much too full.
_ROUNDING = 1e-9


class Pricing(NamedTuple):
    figures: Figures
    penalty: float


class DistributionProblem(Solvable):
    """Genes are two matrices of shares: outbound, inbound. Fitness is minus the penalised cost."""

    objectives = ("outbound_cost", "inbound_cost")

    def __init__(self, system: System, penalty: float) -> None:
        self.system, self.figures, self._pricing = (
            system,
            system.figures,
            Pricing(system.figures, penalty),
        )
        genes = self.figures.outbound.size + self.figures.inbound.size
        super().__init__(np.zeros(genes), np.ones(genes))

    def evaluate(self, candidates: Floats) -> Floats:
        return score(self._pricing, np.ascontiguousarray(candidates))

    def kernel(self) -> Kernel:
        return Kernel(score, self._pricing)

    def solve(self, seconds: float) -> Proof:
        flows = self.system.cheapest()
        return Proof(_genes(flows), self._cost(flows))

    def describe(self, solution: Floats) -> Outcome:
        flows, notes = self._flows(solution), []
        if (excess := (self._loads(flows) - 1).max()) > _ROUNDING:
            flows = self._made_feasible(flows)
            notes.append(
                f"The best plan found passed a capacity by {excess:.2%}, and was moved within it. "
                "A larger problem.penalty avoids this."
            )
        system = self.system
        legs = (
            (system.manufacturers, system.distributors, flows.inbound, self.figures.inbound),
            (system.distributors, system.consumers, flows.outbound, self.figures.outbound),
        )
        rows = [
            (
                senders[row],
                receivers[column],
                amount[row, column],
                amount[row, column] * unit[row, column],
            )
            for senders, receivers, amount, unit in legs
            for row, column in np.argwhere(amount > 0)
        ]
        names = ("from", "to", "quantity", "cost")
        table = {name: [row[place] for row in rows] for place, name in enumerate(names)}
        return Outcome({"cost": self._cost(flows)}, {"flows": table}, notes, _genes(flows))

    def _flows(self, genes: Floats) -> Flows:
        outbound, inbound = (
            np.empty_like(self.figures.outbound),
            np.empty_like(self.figures.inbound),
        )
        share_out(genes[: outbound.size], self.figures.outbound, self.figures.demand, outbound)
        share_out(genes[outbound.size :], self.figures.inbound, outbound.sum(axis=1), inbound)
        return Flows(outbound, inbound)

    def _cost(self, flows: Flows) -> float:
        prices = (self.figures.outbound, self.figures.inbound)
        return float(sum(np.nansum(a * b) for a, b in zip(flows, prices, strict=True)))

    def _loads(self, flows: Flows) -> Floats:
        used = np.append(flows.outbound.sum(axis=1), flows.inbound.sum(axis=1))
        used /= np.append(self.figures.throughput, self.figures.production)
        return used

    def _made_feasible(self, flows: Flows) -> Flows:
        """Mixed with as little as will do of a plan that ignores costs, and so flatters nothing."""
        anchor, _ = self.system.roomiest()
        own, theirs = self._loads(flows), self._loads(anchor)
        over = own > 1 + _ROUNDING
        part = min(((own - 1)[over] / (own - theirs)[over]).max(), 1)
        return Flows(*((1 - part) * a + part * b for a, b in zip(flows, anchor, strict=True)))


def _genes(flows: Flows) -> Floats:
    return np.concatenate([(each / np.maximum(each.sum(axis=0), 1e-300)).ravel() for each in flows])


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
    production, throughput, demand, outbound_prices, inbound_prices = pricing.figures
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
