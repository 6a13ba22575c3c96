"""The steps of a period that only the extensions have."""

from typing import Any

import numpy as np

from engine.jit.compilation import inlined
from engine.jit.lanes import FULL, WIDTH, maximum, minimum, round_up, rows, where_less
from engine.problems.inventory.extensions import FACTOR, LEVEL, UNRECORDED, Extensions
from engine.problems.inventory.model import COST, GAP, STOCK, Model

# A level that passes a whole number by less than this is that number.
LEVEL_NOISE = 1e-9


@inlined
def _plane_from_end(model: Model, place: int) -> Any:
    planes, nodes, _ = model.work.shape
    return rows(model.work, (planes - place) * nodes * WIDTH, FULL)


@inlined
def move_levels(model: Model, extensions: Extensions, period: int) -> None:
    """A level that moves opens a gap. At first, STOCK holds the factors."""
    nodes = len(model.holding_cost)
    stock = rows(model.work, STOCK * nodes * WIDTH, FULL)
    gap = rows(model.work, GAP * nodes * WIDTH, FULL)
    level, factor = _plane_from_end(model, LEVEL), _plane_from_end(model, FACTOR)
    for node in range(extensions.base.shape[1]):
        if period == 0:
            factor[node] = stock[node]
        moved = extensions.base[period, node] + factor[node] * extensions.spread[period, node]
        if extensions.are_whole:
            moved = round_up(moved - LEVEL_NOISE)
        moved = minimum(maximum(moved, 0.0), extensions.capacity[node])
        if period == 0:
            stock[node] = moved
        else:
            gap[node] += moved - level[node]
        level[node] = moved


@inlined
def shape_orders(
    model: Model, extensions: Extensions, period: int, order: Any, by_node: bool
) -> None:
    """Orders wait for their review, are raised to the minimum and to whole packs, and cost."""
    nodes, noise = len(model.holding_cost), extensions.noise
    cost = rows(model.work, COST * nodes * WIDTH, FULL)
    for node in range(nodes):
        review, pack = extensions.review_period[node], extensions.pack_size[node]
        if review > 1 and np.uint32(period) % review:
            order[node] = 0.0
            continue
        wanted = order[node]
        size = maximum(wanted, extensions.min_order[node])
        if pack:
            size = round_up((size - noise) * (1 / pack)) * pack
        order[node] = where_less(noise, wanted, size, 0.0)
        if extensions.order_cost[node] and period >= model.warmup:
            charge = where_less(noise, wanted, extensions.order_cost[node], 0.0)
            cost[node if by_node else 0] += charge


@inlined
def correct_records(model: Model, extensions: Extensions, period: int) -> None:
    """A count shows what has vanished, which only then opens a gap."""
    gap = rows(model.work, GAP * len(model.holding_cost) * WIDTH, FULL)
    for node in range(len(extensions.shrinkage)):
        if not np.uint32(period) % extensions.count_period[node]:
            unrecorded = _plane_from_end(model, UNRECORDED)
            gap[node] += unrecorded[node]
            unrecorded[node] = 0.0


@inlined
def shrink(model: Model, extensions: Extensions) -> None:
    """A share of the stock vanishes, and the records do not show it."""
    stock = rows(model.work, STOCK * len(model.holding_cost) * WIDTH, FULL)
    for node in range(len(extensions.shrinkage)):
        vanished = extensions.shrinkage[node] * stock[node]
        stock[node] -= vanished
        _plane_from_end(model, UNRECORDED)[node] += vanished
