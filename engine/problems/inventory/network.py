"""Nodes, external sources and the links between them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order

from engine.core.arrays import Floats, Integers

REPAIR_TIME, COUNT_PERIOD = 5.0, 30


class Link(NamedTuple):
    supplier: str
    node: str
    fraction: float
    lead_time: int


@dataclass(frozen=True, eq=False)
class OrderingRules:
    """How real nodes differ from the paper's. docs/model.md states each rule."""

    # A value for each node.
    review_period: Floats
    min_order: Floats
    pack_size: Floats
    order_cost: Floats
    # A value for each link.
    lead_time_std: Floats

    @classmethod
    def none(cls, nodes: int, links: int) -> Self:
        min_order, pack_size, order_cost = np.zeros((3, nodes))
        return cls(np.ones(nodes), min_order, pack_size, order_cost, np.zeros(links))

    def in_force(self) -> list[str]:
        """The names of those that change anything."""
        plain = self.none(len(self.min_order), len(self.lead_time_std))
        return [name for name, values in vars(self).items() if (values != vars(plain)[name]).any()]


@dataclass(frozen=True, eq=False)
class Disruptions:
    """Suppliers that fail, and records that go wrong. docs/model.md states both."""

    # A value for each node, and then for each source.
    failure_rate: Floats
    repair_time: Floats
    # A value for each node.
    shrinkage: Floats
    count_period: Floats

    @classmethod
    def none(cls, nodes: int, sources: int) -> Self:
        rate, repair = np.zeros(nodes + sources), np.full(nodes + sources, REPAIR_TIME)
        return cls(rate, repair, np.zeros(nodes), np.full(nodes, float(COUNT_PERIOD)))

    def in_force(self) -> list[str]:
        """The names of those that change anything."""
        failures = ["failure_rate", "repair_time"] if self.failure_rate.any() else []
        return failures + (["shrinkage", "count_period"] if self.shrinkage.any() else [])


@dataclass(frozen=True, eq=False)
class Network:
    """Controlled nodes, the external sources, and the links along which they supply each other."""

    nodes: tuple[str, ...]
    sources: tuple[str, ...]
    # A value for each link. Suppliers are numbered nodes first, then sources.
    supplier: Integers
    buyer: Integers
    fraction: Floats
    lead_time: Integers
    # A value for each node.
    preparation: Integers
    holding_cost: Floats
    capacity: Floats
    min_fill_rate: Floats
    rules: OrderingRules
    disruptions: Disruptions

    @classmethod
    def from_links(cls, links: Sequence[Link], preparation: int = 0) -> Self:
        """A supplier that is never a buyer is a source. Fractions are scaled to sum to 1."""
        nodes = dict.fromkeys(link.node for link in links)
        sources = dict.fromkeys(link.supplier for link in links if link.supplier not in nodes)
        number = {name: index for index, name in enumerate([*nodes, *sources])}
        buyer = np.array([number[link.node] for link in links])
        fraction = np.array([link.fraction for link in links], dtype=np.float64)
        return cls(
            nodes=tuple(nodes),
            sources=tuple(sources),
            supplier=np.array([number[link.supplier] for link in links]),
            buyer=buyer,
            fraction=fraction / np.bincount(buyer, fraction)[buyer],
            lead_time=np.array([link.lead_time for link in links]),
            preparation=np.full(len(nodes), preparation),
            holding_cost=np.ones(len(nodes)),
            capacity=np.full(len(nodes), np.inf),
            min_fill_rate=np.zeros(len(nodes)),
            rules=OrderingRules.none(len(nodes), len(links)),
            disruptions=Disruptions.none(len(nodes), len(sources)),
        )

    def in_force(self) -> dict[str, Floats]:
        """The ordering rules and disruptions that change anything, by name."""
        parts = (self.rules, self.disruptions)
        return {name: getattr(part, name) for part in parts for name in part.in_force()}

    def with_values(self, **values: ArrayLike) -> Self:
        """With these ordering rules and disruptions: each one number for all, or an array in
        which NaN keeps what there was."""
        network = self
        for name, given in values.items():
            field = "rules" if hasattr(self.rules, name) else "disruptions"
            part = getattr(network, field)
            merged = np.where(np.isnan(given), getattr(part, name), given)
            changed: dict[str, Any] = {field: replace(part, **{name: merged})}
            network = replace(network, **changed)
        return network

    def links(self) -> list[Link]:
        names = self.nodes + self.sources
        columns = (self.supplier, self.buyer, self.fraction, self.lead_time)
        return [
            Link(names[supplier], names[buyer], fraction, lead_time)
            for supplier, buyer, fraction, lead_time in zip(
                *(column.tolist() for column in columns), strict=True
            )
        ]

    @cached_property
    def between_nodes(self) -> sparse.csr_array:
        """The matrix A: entry (i, j) is the fraction of node j's orders that node i supplies."""
        size = len(self.nodes)
        inner = (self.supplier < size) & (self.fraction > 0)
        positions = (self.supplier[inner], self.buyer[inner])
        return sparse.csr_array((self.fraction[inner], positions), shape=(size, size))

    def mean_lead_time(self) -> Floats:
        return np.bincount(self.buyer, self.fraction * self.lead_time).astype(np.float64)

    def unreachable(self) -> list[str]:
        """The nodes that goods from a source cannot reach."""
        size = len(self.nodes)
        used = self.fraction > 0
        # All sources act as one, numbered `size`.
        positions = (np.minimum(self.supplier[used], size), self.buyer[used])
        graph = sparse.csr_array((self.fraction[used], positions), shape=(size + 1, size + 1))
        reached = set(breadth_first_order(graph, size, return_predecessors=False).tolist())
        return [name for index, name in enumerate(self.nodes) if index not in reached]
