"""Choosing order-up-to levels, as a problem for the algorithms."""

from collections.abc import Callable
from threading import get_ident
from typing import Literal

import numpy as np

from engine.core.arrays import Floats
from engine.core.problem import Differentiable, Kernel, Outcome, Slope, as_candidates
from engine.jit.lanes import WIDTH, aligned
from engine.problems.inventory import ascent, assessment
from engine.problems.inventory.box import upper_levels
from engine.problems.inventory.disruptions import longest_delay, room_for_shrinkage
from engine.problems.inventory.extensions import Conditions, headroom
from engine.problems.inventory.flows import no_substitution, plan_substitution, solve
from engine.problems.inventory.model import Model, build_model
from engine.problems.inventory.network import Link, Network
from engine.problems.inventory.objective import (
    Scoring,
    Service,
    Weighted,
    build_scoring,
    quickest_score,
    score,
)
from engine.problems.inventory.simulator import blank_tape, simulate

Policy = Literal["out", "nout"]


class InventoryProblem(Differentiable):
    """A gene is one node's level. `holdout` draws the demand that the search never sees.

    With `detailed`, a solution's description has the tables that a planner's report shows.
    """

    objectives = ("holding_cost", "unmet_demand")

    def __init__(
        self,
        network: Network,
        policy: Policy,
        objective: Weighted | Service,
        demand: Floats,
        holdout: Callable[[], Floats] | None = None,
        warmup: int = 0,
        detailed: bool = False,
        conditions: Conditions | None = None,
    ) -> None:
        self.network, self.objective = network, objective
        self._holdout, self._detailed = holdout, detailed
        inverse = plan_substitution(network.between_nodes)
        ordering = inverse if policy == "nout" else no_substitution()
        self._conditions = conditions or Conditions()
        self._model = build_model(network, ordering, demand, warmup, self._conditions)
        self.obstacles = [*network.in_force(), *["unmet=backorder"] * self._conditions.backorders]
        self.free_starts = max(WIDTH // len(demand), 1)
        peak = demand.max(axis=(0, 1))
        flow = solve(inverse, peak)
        # Eq. 13 and 15 of Ignaciuk and Wieczorek (2020).
        self.ceiling = (flow if policy == "out" else peak) + network.mean_lead_time() * flow
        self.ceiling += headroom(network, flow)
        if (extensions := self._model.extensions) and len(extensions.is_up):
            # Demand averages out over an outage. Its peak would widen the box, and slow a search.
            mean_flow = solve(inverse, demand.mean(axis=(0, 1)))
            self.ceiling += longest_delay(network, extensions.is_up) * mean_flow
        self.ceiling += room_for_shrinkage(network, self.ceiling, demand.shape[1])
        # Compiled code runs without the GIL, so each thread has scratch space of its own.
        self._scorings: dict[int, Scoring] = {}
        self._tapes: dict[int, Floats] = {}
        # Whether a target is met does not depend on the worst cost, which depends on the box.
        unpriced = build_scoring(self._model, 0.0, objective, network.min_fill_rate)
        upper = upper_levels(unpriced, self.ceiling, network.capacity)
        super().__init__(np.zeros_like(peak), upper)

    @property
    def has_holdout(self) -> bool:
        return self._holdout is not None

    @property
    def is_widened(self) -> bool:
        """Whether the box reaches beyond the paper's ceiling."""
        return bool((self.upper > self.ceiling).any())

    @property
    def model(self) -> Model:
        return self.scoring.model

    @property
    def scoring(self) -> Scoring:
        thread = get_ident()
        if thread not in self._scorings:
            model = self._model._replace(work=aligned(self._model.work.shape))
            highest = np.maximum(self.ceiling, self.upper)
            cost, _ = simulate(model, highest[np.newaxis], False)
            worst = float(cost.sum()) / model.scenarios
            floors = self.network.min_fill_rate
            self._scorings[thread] = build_scoring(model, worst, self.objective, floors)
        return self._scorings[thread]

    def evaluate(self, candidates: Floats) -> Floats:
        return score(self.scoring, as_candidates(self, candidates))

    def kernel(self) -> Kernel:
        return Kernel(score, self.scoring)

    def kernel_for(self, count: int) -> Kernel:
        return Kernel(quickest_score(self.scoring, count), self.scoring)

    def slope(self, candidates: Floats, memory: Floats | None) -> Slope:
        thread = get_ident()
        if thread not in self._tapes:
            self._tapes[thread] = blank_tape(self._model)
        candidates = as_candidates(self, candidates)
        return ascent.slope(self.scoring, candidates, memory, self._tapes[thread])

    def worst_objectives(self) -> Floats:
        return np.array([self.scoring.max_holding_cost, 1.0])

    def describe(self, solution: Floats) -> Outcome:
        solution = as_candidates(self, [solution])[0]
        model, scoring, network = self.model, self.scoring, self.network
        outcome = assessment.measure(model, solution)
        outcome.metrics["max_holding_cost"] = scoring.max_holding_cost
        levels = {"node": list(network.nodes), "level": solution.tolist()}
        nodes = levels | {"ceiling": self.ceiling.tolist()} | outcome.tables["nodes"]
        outcome.tables = {"levels": levels, "nodes": nodes}
        met = self.evaluate(solution[np.newaxis])[0, 0] >= 0
        if scoring.target:
            outcome.metrics["target_met"] = float(met)
        if not met:
            outcome.notes.append(assessment.missed_target(scoring, network, self.upper, outcome))

        if self._holdout:
            others = self._conditions.fresh()
            held_out = build_model(network, model.ordering, self._holdout(), model.warmup, others)
            measured = assessment.measure(held_out, solution, "holdout_")
            outcome.metrics |= measured.metrics
            nodes |= measured.tables["nodes"]
            fill_rate = measured.metrics["holdout_fill_rate"]
            if met and fill_rate < scoring.target - assessment.HOLDOUT_TOLERANCE:
                note = assessment.missed_holdout(scoring.target, fill_rate, model, held_out)
                outcome.notes.append(note)
        if self._detailed:
            columns = map(list, zip(*network.links(), strict=True))
            outcome.tables |= {
                "network": dict(zip(Link._fields, columns, strict=True)),
                "stock": assessment.stock_over_time(model, solution, network.nodes),
                "service": assessment.price_of_service(scoring, solution, self.upper),
            }
        return outcome
