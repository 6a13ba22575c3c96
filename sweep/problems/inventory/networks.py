"""Networks that are the same in every replicate."""

from collections.abc import Collection
from typing import Any, ClassVar

from pydantic import Field

from engine.core.settings import Settings
from engine.problems.inventory.network import Network
from sweep.config.groups import CONF
from sweep.problems.inventory.links_table import LinksFile, read_network
from sweep.problems.inventory.nodes_table import nodes_table, with_nodes
from sweep.problems.inventory.sales.options import NodeNames
from sweep.problems.inventory.times import Topology
from sweep.support.errors import InputError
from sweep.tables.file import FileSettings


def identify(network: Network) -> bytes:
    """All that a network's tables decide."""
    by_node = (network.preparation, network.holding_cost, network.capacity, network.min_fill_rate)
    rules = {name: getattr(network.rules, name).tolist() for name in network.rules.in_force()}
    plain = repr((network.links(), [column.tolist() for column in by_node]))
    return (plain + (repr(rules) if rules else "")).encode()


def node_names(network: Network) -> NodeNames:
    suppliers = set(network.supplier.tolist())
    shops = (name for node, name in enumerate(network.nodes) if node not in suppliers)
    return NodeNames(network.nodes, tuple(shops))


class FixedNetwork(Settings):
    """A network that is read once, and is the same in every replicate."""

    _topology: Topology

    @property
    def topology(self) -> Topology:
        return self._topology

    def contents(self) -> bytes:
        return identify(self._topology.network)


class NetworkTables(LinksFile):
    """The tables of a network, not yet read."""

    nodes_path: str | None = None
    holding_rate: float | None = Field(None, gt=0, le=100)

    def nodes_file(self) -> FileSettings | None:
        if self.holding_rate and not self.nodes_path:
            raise InputError("network.holding_rate applies to unit costs. Add network.nodes_path.")
        if not self.nodes_path:
            return None
        return FileSettings(path=self.nodes_path, encoding=self.encoding, decimal=self.decimal)


class NetworkFile(NetworkTables, FixedNetwork):
    """A network from a table of links, with that table's options, which docs/files.md lists.

    Args:
        nodes_path: A table of values by node, such as the holding cost.
        holding_rate: The yearly cost of holding a unit, as a share of that table's unit cost.
        lead_time_seed: Fixes the random lead times, which otherwise differ by replicate.

    Examples:
        `sweep run network=file network.path=links.csv network.nodes_path=nodes.csv`
    """

    lead_time_seed: int | None = Field(None, ge=0, lt=2**62)

    def model_post_init(self, context: Any) -> None:
        self._topology = read_network(self)
        if file := self.nodes_file():
            self._topology = with_nodes(nodes_table(file), self._topology, self.holding_rate)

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
