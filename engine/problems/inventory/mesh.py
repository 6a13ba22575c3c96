"""Random mesh networks."""

import math
from abc import abstractmethod
from dataclasses import replace
from typing import Annotated, Self

import numpy as np
from numpy.random import Generator
from pydantic import Field, model_validator

from engine.core.settings import Settings, Words
from engine.problems.inventory.network import Link, Network, OrderingRules

# Cycles stay within runs of this many nodes, as lateral shipments stay within a region.
REGION = 16


class RandomNetwork(Settings):
    """A network that is drawn anew for each replicate. Its kinds differ in who supplies whom.

    Args:
        nodes: The controlled nodes.
        sources: The external sources. By default 1.3 √nodes, which gives the papers' counts.
        suppliers: The suppliers of each node. By default, 2 or 3.
        max_lead_time: The longest lead time.
        preparation: The periods that a node takes before it ships.
        review_period: Every node orders only once in this many periods.
        min_order: The least that a node may order.
        pack_size: Orders are whole packs of this size. By default, they may have any size.
        order_cost: The cost of placing an order.
        lead_time_std: The standard deviation of every link's lead time.
    """

    nodes: Annotated[int, Words("nodes", follows=True)] = Field(10, ge=1, le=100_000)
    sources: int | None = Field(None, ge=1, le=100_000)
    suppliers: int | None = Field(None, ge=1, le=100)
    max_lead_time: int = Field(7, ge=1, le=10_000)
    preparation: int = Field(0, ge=0)
    review_period: int = Field(1, ge=1, le=10_000)
    min_order: float = Field(0.0, ge=0, le=1e15)
    pack_size: float = Field(0.0, ge=0, le=1e15)
    order_cost: float = Field(0.0, ge=0, le=1e15)
    lead_time_std: float = Field(0.0, ge=0, le=10_000)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.preparation >= self.max_lead_time:
            raise ValueError(
                "network.preparation is part of a lead time: set it below network.max_lead_time"
            )
        return self

    def node_names(self) -> tuple[str, ...]:
        return tuple(f"W{number + 1}" for number in range(self.nodes))

    def build(self, rng: Generator) -> Network:
        # Gives the papers' 2, 4, 5 and 6 sources for 3, 10, 15 and 21 nodes.
        sources = self.sources or round(1.3 * math.sqrt(self.nodes))
        names = [*(f"S{number + 1}" for number in range(sources)), *self.node_names()]
        links = []
        for node in range(self.nodes):
            count = self.suppliers or 2 + int(rng.random() < 0.5)
            for supplier in self._suppliers(node, count, sources, rng):
                shortest = 1 + (self.preparation if supplier >= sources else 0)
                lead_time = shortest + int(rng.random() * (self.max_lead_time - shortest + 1))
                weight = 0.1 + 0.9 * rng.random()
                links.append(Link(names[supplier], names[sources + node], weight, lead_time))
        by_node = (self.review_period, self.min_order, self.pack_size, self.order_cost)
        review, least, pack, cost = (np.full(self.nodes, float(value)) for value in by_node)
        rules = OrderingRules(review, least, pack, cost, np.full(len(links), self.lead_time_std))
        return replace(Network.from_links(links, self.preparation), rules=rules)

    @abstractmethod
    def _suppliers(self, node: int, count: int, sources: int, rng: Generator) -> list[int]:
        """Up to `count` suppliers of a node, numbered sources first."""


class Mesh(RandomNetwork):
    """A random network, in which each node buys from sources and from earlier nodes.

    It takes the parameters of `RandomNetwork`.

    Args:
        cyclic: Whether nodes also buy from later ones.

    Examples:
        `sweep run network.nodes=10,21 network.cyclic=true`

    References:
        Ignaciuk and Wieczorek (2020), Continuous Genetic Algorithms in the Optimization of
        Logistic Networks: Applicability Assessment and Tuning.
    """

    cyclic: bool = False

    @model_validator(mode="after")
    def _check_cycles(self) -> Self:
        if self.cyclic and (self.nodes < 2 or self.suppliers == 1):
            raise ValueError(
                "a cycle needs at least 2 nodes and 2 suppliers: raise network.nodes and "
                "network.suppliers, or set network.cyclic=false"
            )
        return self

    def _suppliers(self, node: int, count: int, sources: int, rng: Generator) -> list[int]:
        """The first is upstream, so goods reach every node."""
        upstream = sources + node
        chosen: list[int] = rng.choice(upstream, min(count, upstream), replace=False).tolist()
        if not self.cyclic:
            return chosen
        place = node % REGION
        later = min(REGION - 1 - place, self.nodes - 1 - node)
        # A region's first two nodes supply each other, so that a cycle is certain.
        if place == 1 and upstream - 1 not in chosen:
            chosen[0] = upstream - 1
        if later and (place == 0 or (place > 1 and rng.random() < 0.5)):
            lateral = upstream + 1 + (int(rng.random() * later) if place else 0)
            chosen[count - 1 :] = [lateral]
        return chosen


class Unrestricted(RandomNetwork):
    """A random network, in which each node may buy from any other node, and from any source.

    This is the paper's kind. It takes the parameters of `RandomNetwork`, within narrower limits.

    Args:
        nodes: The controlled nodes. Cycles join most of them, so the work grows with their square.
        suppliers: The suppliers of each node. By default, 2 or 3.

    Examples:
        `sweep run network=unrestricted network.nodes=3,10,21`

    References:
        Ignaciuk and Wieczorek (2020), Section 3.1.
    """

    nodes: Annotated[int, Words("nodes", follows=True)] = Field(10, ge=1, le=2_000)
    # With a single supplier each, almost every draw has a cycle that no goods reach.
    suppliers: int | None = Field(None, ge=2, le=100)

    def build(self, rng: Generator) -> Network:
        while (network := super().build(rng)).unreachable():
            pass
        return network

    def _suppliers(self, node: int, count: int, sources: int, rng: Generator) -> list[int]:
        others = sources + self.nodes - 1
        drawn: list[int] = rng.choice(others, min(count, others), replace=False).tolist()
        return [other + (other >= sources + node) for other in drawn]
