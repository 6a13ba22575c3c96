"""Where to draw a network's nodes: in layers from its sources.

This is written here because no library fits. NetworkX does not order a layer to avoid crossings,
Graphviz is a separate program to install, and grandalf has had no release since 2023.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from statistics import fmean

# Each node's layer, and its height from 0 to 1.
Places = dict[str, tuple[int, float]]
Neighbours = Mapping[str, list[str]]
_ROW = 8


def layered_layout(links: Sequence[tuple[str, str]]) -> Places:
    """Within its layer, each node stands near the mean height of its suppliers."""
    buyers, suppliers = defaultdict(list), defaultdict(list)
    for supplier, buyer in links:
        buyers[supplier].append(buyer)
        suppliers[buyer].append(supplier)

    places: Places = {}

    def height_of_suppliers(name: str) -> float:
        return fmean(places[supplier][1] for supplier in suppliers[name] if supplier in places)

    layer = sorted(name for name in buyers if name not in suppliers)
    depth = 0
    reached: dict[str, None] = {}
    while layer:
        for index, name in enumerate(layer):
            places[name] = depth, 1 - (index + 0.5) / len(layer)
        reached |= dict.fromkeys(buyer for name in layer for buyer in buyers[name])
        reached = {name: None for name in reached if name not in places}
        layer = _next_layer(list(reached), places, buyers, suppliers)
        layer.sort(key=height_of_suppliers, reverse=True)
        depth += 1
    return places


def folded(places: Places, links: int) -> Places | None:
    """A long chain, in rows that run to and fro. None for any other network."""
    depths = [depth for depth, _ in places.values() if depth]
    if len(depths) < _ROW or len(depths) != max(depths) or links != len(places) - 1:
        return None
    width = max(_ROW, math.isqrt(len(depths)))
    rows, result = len(depths) // width + 1, {}
    for name, (depth, height) in places.items():
        row, column = divmod(depth, width)
        result[name] = width - 1 - column if row % 2 else column, 1 - (row + 1 - height) / rows
    return result


def _next_layer(
    waiting: list[str], placed: Places, buyers: Neighbours, suppliers: Neighbours
) -> list[str]:
    layer = [name for name in waiting if all(supplier in placed for supplier in suppliers[name])]
    if layer:
        return layer
    # In a cycle nobody has all suppliers placed. Take nodes that have no link between them.
    for name in waiting:
        if set(layer).isdisjoint(suppliers[name] + buyers[name]):
            layer.append(name)
    return layer
