"""Networks that are the same in every replicate."""

from collections.abc import Collection
from typing import Any, ClassVar

from pydantic import Field

from engine.core.settings import Settings
from engine.problems.inventory.network import Network
from sweep.config.groups import CONF
from sweep.problems.inventory.links_table import LinksFile, read_network
from sweep.problems.inventory.nodes_table import read_nodes
from sweep.problems.inventory.times import Topology
from sweep.tables.file import FileSettings


def identify(network: Network) -> bytes:
    """All that a network's tables decide."""
    by_node = (network.preparation, network.holding_cost, network.capacity, network.min_fill_rate)
    return repr((network.links(), [column.tolist() for column in by_node])).encode()


class FixedNetwork(Settings):
    """A network that is read once, and is the same in every replicate."""

    _topology: Topology

    @property
    def topology(self) -> Topology:
        return self._topology

    def contents(self) -> bytes:
        return identify(self._topology.network)


class NetworkFile(LinksFile, FixedNetwork):
    """A network from a table of links, with that table's options, which docs/files.md lists.

    Args:
        nodes_path: A table of values by node, such as the holding cost.
        holding_rate: The yearly cost of holding a unit, as a share of that table's unit cost.

    Examples:
        `sweep run network=file network.path=links.csv network.nodes_path=nodes.csv`
    """

    nodes_path: str | None = None
    holding_rate: float | None = Field(None, gt=0, le=100)

    def model_post_init(self, context: Any) -> None:
        self._topology = read_network(self)
        if self.nodes_path:
            file = FileSettings(path=self.nodes_path, encoding=self.encoding, decimal=self.decimal)
            self._topology = read_nodes(file, self._topology, self.holding_rate)
        elif self.holding_rate:
            raise ValueError("network.holding_rate applies to unit costs. Add network.nodes_path")

    def notes(self) -> Collection[str]:
        return self._topology.notes


class _Packaged(FixedNetwork):
    name: ClassVar[str]

    def model_post_init(self, context: Any) -> None:
        self._topology = read_network(LinksFile(path=str(CONF / "network" / f"{self.name}.csv")))

    def notes(self) -> Collection[str]:
        return [
            f"{self.name.upper()} is rebuilt from the text of Ignaciuk and Wieczorek (2020), and "
            "not fitted to their results."
        ]


class N1(_Packaged):
    """The network N1 of 3 nodes, rebuilt from the paper's text. It has no parameters.

    Examples:
        `sweep run network=n1`

    References:
        Ignaciuk and Wieczorek (2020).
    """

    name = "n1"


class N2(_Packaged):
    """The network N2 of 10 nodes, rebuilt from the paper's text. It has no parameters.

    Examples:
        `sweep run network=n2`

    References:
        Ignaciuk and Wieczorek (2020).
    """

    name = "n2"
