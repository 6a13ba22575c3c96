"""The period loop. Each lane of a vector simulates one candidate under one scenario."""

import numpy as np

from engine.core.arrays import Floats
from engine.jit.compilation import compiled, lean
from engine.jit.lanes import FULL, WIDTH, Lanes, aligned, broadcast, rows
from engine.problems.inventory.extended_steps import correct_records, move_levels, shrink
from engine.problems.inventory.extensions import Extensions
from engine.problems.inventory.model import COST, LOST, STOCK, Model
from engine.problems.inventory.steps import (
    BEFORE_SALES,
    CLOSING,
    count,
    open_period,
    order,
    receive,
    sell,
    ship,
    ship_from_sources,
)


@compiled
def simulate(model: Model, candidates: Floats, by_node: bool) -> tuple[Floats, Floats]:
    """Holding cost and lost demand, summed over scenarios: candidates × (nodes, or else 1)."""
    shape = len(candidates), candidates.shape[1] if by_node else 1
    cost, lost = np.zeros(shape), np.zeros(shape)
    add_runs(model, candidates, cost, lost, FULL)
    return cost, lost


@lean
def add_runs(model: Model, candidates: Floats, cost: Floats, lost: Floats, lanes: Lanes) -> None:
    """Add each run to its candidate's totals. Fewer lanes than FULL take only one scenario."""
    width, runs = len(lanes), len(candidates) * model.scenarios
    plane, work = candidates.shape[1] * width, model.work.reshape(-1)
    no_tape = model.work.reshape(1, *model.work.shape)[:0]
    # Where scenarios fill whole vectors, every candidate meets one vector while it is in the cache.
    is_grouped = not model.scenarios % width or _has_groups(model.extensions)
    leap = model.scenarios if is_grouped else width
    for offset in range(0, leap, width):
        for first in range(offset, runs, leap):
            for place in range(len(model.work) * plane):
                work[place] = 0.0
            load_lanes(model, first, candidates, STOCK, lanes)
            scenario, by_node = first % model.scenarios, cost.shape[1] > 1
            run_periods(model, model.extensions, scenario, by_node, no_tape, lanes)
            for lane in range(min(width, model.scenarios - offset if is_grouped else runs - first)):
                candidate = (first + lane) // model.scenarios
                for column in range(cost.shape[1]):
                    cost[candidate, column] += work[COST * plane + column * width + lane]
                    lost[candidate, column] += work[LOST * plane + column * width + lane]


@lean
def _has_groups(extensions: Extensions | None) -> bool:
    """Whether lead times differ between groups of scenarios, which a vector must then not mix."""
    if extensions is None:
        return False
    return len(extensions.arriving) > 1


def closing_stock(model: Model, levels: Floats) -> Floats:
    """Periods × nodes, in the first scenario."""
    work, tape = model.work, blank_tape(model)
    work[:] = 0.0
    work[STOCK] = levels[:, np.newaxis]
    run_periods(model, model.extensions, 0, False, tape, FULL)
    return tape[:, CLOSING, :, 0].copy()


def blank_tape(model: Model) -> Floats:
    periods, nodes, _ = model.demand.shape
    return aligned((periods, CLOSING + 1, nodes, WIDTH))


@lean
def load_lanes(model: Model, first: int, by_candidate: Floats, plane: int, lanes: Lanes) -> None:
    """Runs are numbered by candidate, then scenario. Lane 0 of the plane gets run `first`."""
    (size, nodes), work = by_candidate.shape, model.work.reshape(-1)
    for lane in range(min(len(lanes), size * model.scenarios - first)):
        candidate = (first + lane) // model.scenarios
        for node in range(nodes):
            work[(plane * nodes + node) * len(lanes) + lane] = by_candidate[candidate, node]


@lean
def run_periods(
    model: Model,
    extensions: Extensions | None,
    scenario: int,
    by_node: bool,
    tape: Floats,
    lanes: Lanes,
) -> None:
    """Simulate from the levels in the STOCK plane, with lane 0 on `scenario`.

    Each period is recorded on `tape`, unless that is empty. `extensions` are the model's own: only
    for an argument does the compiler leave out what None never reaches. They need FULL lanes.
    """
    periods, nodes, _ = model.demand.shape
    totals = broadcast(0.0, lanes), broadcast(0.0, lanes)
    for period in range(periods):
        now = open_period(model, extensions, period, scenario, by_node, tape, lanes)
        if extensions is not None:
            move_levels(model, extensions, period)
            correct_records(model, extensions, period)
        order(model, extensions, now)
        # No lot arrives in the period that it leaves, so each node can take its steps in one go.
        link = np.uint32(0)
        for node in range(nodes):
            received = receive(now, node)
            stock, unmet, outflow = sell(model, extensions, now, node, received)
            stock, link = ship(model, extensions, now, node, link, stock, outflow)
            totals = count(model, extensions, now, node, stock, unmet, totals)
            if now.is_taped:
                now.taped[BEFORE_SALES * nodes + node] = received
                now.taped[CLOSING * nodes + node] = stock
        ship_from_sources(model, extensions, now, link)
        if extensions is not None:
            shrink(model, extensions)
    rows(model.work, COST * nodes * len(lanes), lanes)[0] += totals[0]
    rows(model.work, LOST * nodes * len(lanes), lanes)[0] += totals[1]
