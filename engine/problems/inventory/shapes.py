"""Random networks of a set shape: a chain, a tree, and one with hubs."""

from collections.abc import Iterator, Sequence

from numpy.random import Generator
from pydantic import Field

from engine.problems.inventory.mesh import MultiSourced, RandomNetwork


class Serial(RandomNetwork):
    """A chain, in which each node supplies the next. It takes the parameters of `RandomNetwork`.

    Args:
        sources: The external sources, all of which supply the first node. By default, one.

    Examples:
        `sweep run network=serial network.nodes=3,10`
    """

    def _source_count(self) -> int:
        return self.sources or 1

    def _suppliers(self, sources: int, rng: Generator) -> Iterator[Sequence[int]]:
        return _below_one_root(self.nodes, sources, branching=1)


class Tree(Serial):
    """A tree, which is filled level by level. It takes the parameters of `Serial`.

    Args:
        branching: The nodes that each node supplies.

    Examples:
        `sweep run network=tree network.nodes=13 network.branching=3`
    """

    branching: int = Field(2, ge=1, le=100_000)

    def _suppliers(self, sources: int, rng: Generator) -> Iterator[Sequence[int]]:
        return _below_one_root(self.nodes, sources, self.branching)


class ScaleFree(MultiSourced):
    """Each node picks among the sources and earlier nodes, in proportion to their buyers plus one.

    It takes the parameters of `MultiSourced`.

    Examples:
        `sweep run network=scale_free network.nodes=50`

    References:
        Barabási and Albert (1999), Emergence of Scaling in Random Networks.
    """

    def _suppliers(self, sources: int, rng: Generator) -> Iterator[Sequence[int]]:
        # A ticket for each supplier, and another for each of its buyers.
        tickets = list(range(sources))
        for node in range(sources, sources + self.nodes):
            count = min(self._count(rng), node)
            chosen: dict[int, None] = {}
            while len(chosen) < count:
                chosen[tickets[int(rng.random() * len(tickets))]] = None
            tickets += [*chosen, node]
            yield list(chosen)


def _below_one_root(nodes: int, sources: int, branching: int) -> Iterator[Sequence[int]]:
    yield range(sources)
    yield from ([sources + earlier // branching] for earlier in range(nodes - 1))
