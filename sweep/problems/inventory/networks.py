"""Networks that are the same in every replicate."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any, ClassVar, Self

import numpy as np
from pydantic import Field

from engine.problems.inventory.network import Link, Network
from engine.problems.inventory.network_settings import NEEDS, NetworkSettings, nodes_and_shops
from sweep.config.groups import CONF
from sweep.problems.inventory.links_table import LinksFile, read_network
from sweep.problems.inventory.product_tables import NetworkTables as NetworkTables
from sweep.problems.inventory.product_tables import ProductTables
from sweep.problems.inventory.sales.options import NodeNames
from sweep.problems.inventory.times import Topology
from sweep.problems.keyed_table import Chosen
from sweep.support.log import WARNING
from sweep.tables.durations import PeriodLength


def identify(network: Network) -> bytes:
    """All that a network's tables decide."""
    by_node = (network.preparation, network.holding_cost, network.capacity, network.min_fill_rate)
    rules = {name: values.tolist() for name, values in network.in_force().items()}
    plain = repr((network.links(), [column.tolist() for column in by_node]))
    return (plain + (repr(rules) if rules else "")).encode()


def node_names(network: Network) -> NodeNames:
    return NodeNames(*nodes_and_shops(network))


class FixedNetwork(NetworkSettings):
    """A network that is read once, and is the same in every replicate."""

    _topology: Topology
    # With the keys, the tables' columns and the demand's periods, and what those periods changed.
    _converted: tuple[Network, list[str]] | None = None

    @property
    def topology(self) -> Topology:
        return self._topology

    def links(self, rng: np.random.Generator) -> list[Link]:
        return self.build(rng).links()

    def build(self, rng: np.random.Generator) -> Network:
        return (self._converted or self._convert(None))[0]

    def contents(self) -> bytes:
        return identify(self._topology.network)

    def unused(self) -> Collection[str]:
        overruled = set(self._overruled())
        positive = {name for name, column in self._topology.rules if (column.values > 0).any()}
        positive |= {key for key in NEEDS.values() if getattr(self, key)} - overruled
        return overruled | {key for key, needed in NEEDS.items() if needed not in positive}

    def notes(self) -> Collection[str]:
        return [
            f"{WARNING}network.{key} has no effect, because the network's tables give every value."
            for key in self._overruled()
        ]

    def _overruled(self) -> list[str]:
        """The keys that are set in vain."""
        network = self._topology.network
        whole = vars(network.rules) | vars(network.disruptions)
        return [
            name
            for name, column in dict(self._topology.rules).items()
            if np.isfinite(column.values).sum() == len(whole[name])
            and getattr(self, name) != NetworkSettings.model_fields[name].default
        ]

    def _with_keys(self, network: Network) -> Network:
        keys = NetworkSettings.model_fields.keys() - set(self.unused())
        return network.with_values(**{key: getattr(self, key) for key in keys})

    def _known_size(self) -> int:
        return len(self._topology.network.nodes)

    def _nodes_and_shops(self) -> NodeNames:
        return node_names(self._topology.network)

    def _in_periods(self, period: PeriodLength | None) -> Self:
        copy = self.model_copy()
        copy._converted = self._convert(period)
        return copy

    def _convert(self, period: PeriodLength | None) -> tuple[Network, list[str]]:
        """The keys come first, so that a table's columns win over them."""
        keyed = replace(self._topology, network=self._with_keys(self._topology.network))
        return keyed.in_periods(period or PeriodLength(), is_history=period is not None)

    def _conversion(self) -> tuple[bytes, list[str]]:
        network, notes = self._converted or self._convert(None)
        converted = identify(network)
        is_plain = converted == identify(self._with_keys(self._topology.network))
        return b"" if is_plain else converted, notes


class NetworkFile(NetworkTables, FixedNetwork):
    """A network from a table of links, with that table's options, which docs/files.md lists.

    Args:
        nodes_path: A table of values by node, such as the holding cost.
        holding_rate: The yearly cost of holding a unit, as a share of that table's unit cost.
        lead_time_seed: Fixes the random lead times, which otherwise differ by replicate.

    Examples:
        `sweep run network=file network.path=links.csv network.nodes_path=nodes.csv`
    """

    _borrows: ClassVar[tuple[str, ...]] = (
        "demand.path",
        "demand.product",
        "demand.product_column",
        "demand.node_column",
    )

    lead_time_seed: int | None = Field(None, ge=0, lt=2**62)

    def model_post_init(self, context: Any) -> None:
        path, product, product_column, node_column = map((context or {}).get, self._borrows)
        chosen: Chosen = {"product": product_column, "node": node_column}
        self._topology = ProductTables(self, chosen).for_one_search(product, bool(path))

    def notes(self) -> Collection[str]:
        return [*self._topology.notes, *super().notes()]

    def _lead_time_seed(self) -> int | None:
        return self.lead_time_seed


class _Packaged(FixedNetwork):
    name: ClassVar[str]
    _is_drawn: ClassVar[bool] = False

    def model_post_init(self, context: Any) -> None:
        self._topology = read_network(LinksFile(path=str(CONF / "network" / f"{self.name}.csv")))

    def notes(self) -> Collection[str]:
        return [
            f"{self.name.upper()} is rebuilt from the text of Ignaciuk and Wieczorek (2020), and "
            "not fitted to their results."
        ]


class N1(_Packaged):
    """The network N1 of 3 nodes, rebuilt from the paper's text.

    Examples:
        `sweep run network=n1`

    References:
        Ignaciuk and Wieczorek (2020).
    """

    name = "n1"


class N2(_Packaged):
    """The network N2 of 10 nodes, rebuilt from the paper's text.

    Examples:
        `sweep run network=n2`

    References:
        Ignaciuk and Wieczorek (2020).
    """

    name = "n2"
