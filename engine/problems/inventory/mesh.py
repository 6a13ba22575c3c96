"""Random mesh networks."""

import math
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from typing import Annotated, ClassVar, Self

from numpy.random import Generator
from pydantic import Field, model_validator

from engine.core.settings import Words
from engine.problems.inventory.network import Link, Network
from engine.problems.inventory.network_settings import MAX_LEAD_TIME, MAX_NODES, NetworkSettings

# Cycles stay within runs of this many nodes, as lateral shipments stay within a region.
REGION = 16


class RandomNetwork(NetworkSettings):
    """A network that is drawn anew for each replicate. Its kinds differ in who supplies whom.

    Args:
        nodes: The controlled nodes.
        sources: The external sources. By default 1.3 √nodes, which gives the papers' counts.
        max_lead_time: The longest lead time.
        preparation: The periods that a node takes before it ships.
    """

    nodes: Annotated[int, Words("nodes", follows=True)] = Field(10, ge=1, le=MAX_NODES)
    sources: int | None = Field(None, ge=1, le=100_000)
    max_lead_time: int = Field(7, ge=1, le=MAX_LEAD_TIME)
    preparation: int = Field(0, ge=0)

    _is_drawn: ClassVar[bool] = False

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.preparation >= self.max_lead_time:
            raise ValueError(
                "network.preparation is part of a lead time: set it below network.max_lead_time"
            )
        return self

    def links(self, rng: Generator) -> list[Link]:
        """Their fractions are weights, which the network scales to sum to 1."""
        sources = self._source_count()
        names = [*(f"S{number + 1}" for number in range(sources)), *self._nodes_and_shops()[0]]
        links = []
        for node, suppliers in enumerate(self._suppliers(sources, rng)):
            for supplier in suppliers:
                shortest = 1 + (self.preparation if supplier >= sources else 0)
                lead_time = shortest + int(rng.random() * (self.max_lead_time - shortest + 1))
                weight = 0.1 + 0.9 * rng.random()
                links.append(Link(names[supplier], names[sources + node], weight, lead_time))
        return links

    def _source_count(self) -> int:
        # Gives the papers' 2, 4, 5 and 6 sources for 3, 10, 15 and 21 nodes.
        return self.sources or round(1.3 * math.sqrt(self.nodes))

    @abstractmethod
    def _suppliers(self, sources: int, rng: Generator) -> Iterator[Sequence[int]]:
        """Those of each node in turn, numbered sources first."""

    def _network(self, rng: Generator) -> Network:
        return Network.from_links(self.links(rng), self.preparation)

    def _known_size(self) -> int:
        return self.nodes

    def _nodes_and_shops(self) -> tuple[tuple[str, ...], tuple[str, ...]]:
        names = tuple(f"W{number + 1}" for number in range(self.nodes))
        return names, names


class MultiSourced(RandomNetwork):
    """A random network whose nodes have several suppliers each.

    Args:
        suppliers: The suppliers of each node. By default, 2 or 3.
    """

    suppliers: int | None = Field(None, ge=1, le=100)

    def _count(self, rng: Generator) -> int:
        return self.suppliers or 2 + int(rng.random() < 0.5)


class Mesh(MultiSourced):
    """A random network, in which each node buys from sources and from earlier nodes.

    It takes the parameters of `MultiSourced`.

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

    def _suppliers(self, sources: int, rng: Generator) -> Iterator[list[int]]:
        return (self._choose(node, self._count(rng), sources, rng) for node in range(self.nodes))

    def _choose(self, node: int, count: int, sources: int, rng: Generator) -> list[int]:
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


class Unrestricted(MultiSourced):
    """A random network, in which each node may buy from any other node, and from any source.

    This is the paper's kind. It takes the parameters of `MultiSourced`, within narrower limits.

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

    def _network(self, rng: Generator) -> Network:
        while (network := super()._network(rng)).unreachable():
            pass
        return network

    def _suppliers(self, sources: int, rng: Generator) -> Iterator[list[int]]:
        others = sources + self.nodes - 1
        for node in range(self.nodes):
            drawn = rng.choice(others, min(self._count(rng), others), replace=False).tolist()
            yield [other + (other >= sources + node) for other in drawn]
