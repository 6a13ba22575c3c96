"""Choosing order-up-to levels, as a problem for the algorithms."""

from collections.abc import Callable
from functools import cached_property
from typing import Literal

import numpy as np

from engine.arrays import Floats
from engine.inventory.flows import no_substitution, plan_substitution, solve
from engine.inventory.model import Model, build_model
from engine.inventory.network import Network
from engine.inventory.objective import Scoring, Weighted, score
from engine.inventory.simulator import simulate
from engine.problem import Kernel, Outcome, Problem

Policy = Literal["out", "nout"]


class InventoryProblem(Problem):
    """A gene is one node's level. `holdout` draws the demand that the search never sees."""

    objectives = ("holding_cost", "unmet_demand")

    def __init__(
        self,
        network: Network,
        policy: Policy,
        objective: Weighted,
        demand: Floats,
        holdout: Callable[[], Floats] | None = None,
    ) -> None:
        self.network, self.objective, self._holdout = network, objective, holdout
        inverse = plan_substitution(network.between_nodes)
        self.model = build_model(
            network, inverse if policy == "nout" else no_substitution(), demand
        )
        peak = demand.max(axis=(0, 1))
        flow = solve(inverse, peak)
        # Eq. 13 and 15 of Ignaciuk and Wieczorek (2020).
        self.ceiling = (flow if policy == "out" else peak) + network.mean_lead_time() * flow
        super().__init__(np.zeros_like(peak), np.minimum(self.ceiling, network.capacity))

    @cached_property
    def scoring(self) -> Scoring:
        cost, _ = simulate(self.model, self.ceiling[np.newaxis], False)
        highest = float(cost.sum()) / self.model.scenarios
        objective = self.objective
        return Scoring(
            self.model, highest, objective.gamma, objective.phi, objective.round_fill_rate
        )

    def evaluate(self, candidates: Floats) -> Floats:
        return score(self.scoring, np.ascontiguousarray(candidates))

    def kernel(self) -> Kernel:
        return Kernel(score, self.scoring)

    def worst_objectives(self) -> Floats:
        return np.array([self.scoring.max_holding_cost, 1.0])

    def describe(self, solution: Floats) -> Outcome:
        outcome = self._measure(self.model, solution, "")
        outcome.metrics["max_holding_cost"] = self.scoring.max_holding_cost
        levels = {"node": list(self.network.nodes), "level": solution.tolist()}
        nodes = levels | {"ceiling": self.ceiling.tolist()} | outcome.tables["nodes"]
        if self._holdout:
            model = build_model(self.network, self.model.ordering, self._holdout())
            outcome |= self._measure(model, solution, "holdout_")
        outcome.tables = {"levels": levels, "nodes": nodes | outcome.tables["nodes"]}
        return outcome

    @staticmethod
    def _measure(model: Model, levels: Floats, prefix: str) -> Outcome:
        (cost,), (lost,) = simulate(model, levels[np.newaxis], True)
        cost /= model.scenarios
        totals = {
            f"{prefix}holding_cost": float(cost.sum()),
            f"{prefix}fill_rate": float(_fill_rate(lost.sum(), model.demanded.sum())),
        }
        by_node = {
            f"{prefix}holding_cost": cost.tolist(),
            f"{prefix}fill_rate": _fill_rate(lost, model.demanded).tolist(),
        }
        return Outcome(totals, {"nodes": by_node})


def _fill_rate(lost: Floats, demanded: Floats) -> Floats:
    return np.maximum(1 - lost / np.where(demanded > 0, demanded, 1.0), 0.0)
