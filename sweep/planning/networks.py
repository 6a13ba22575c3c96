"""Each product's network, from tables that may have a column of products."""

from engine.problems.inventory.network import Network
from sweep.planning.by_product import ProductTable
from sweep.problems.inventory.links_table import links_table, network_of
from sweep.problems.inventory.networks import NetworkTables, node_names
from sweep.problems.inventory.nodes_table import nodes_table, with_nodes
from sweep.problems.inventory.sales.options import NodeNames
from sweep.support.errors import InputError
from sweep.tables.durations import PeriodLength
from sweep.tables.file import text_of


class ProductNetworks:
    """Products without rows of their own share one network."""

    def __init__(self, files: NetworkTables) -> None:
        self._holding_rate = files.holding_rate
        self._links = ProductTable(links_table(files))
        nodes_file = files.nodes_file()
        self._nodes = ProductTable(nodes_table(nodes_file)) if nodes_file else None
        self._shared: dict[PeriodLength, Network] = {}
        self.notes: dict[str, None] = {}
        self.names = self._node_names()
        table = self._links.table
        (supplier,) = table.required("supplier")
        self._everywhere = {*self.names.all, *(text_of(row.cells[supplier]) for row in table.rows)}

    def _node_names(self) -> NodeNames:
        """Of all products' networks. A fault in the general rows is everyone's."""
        table = self._links.table
        if not self._links.products:
            return node_names(network_of(self._links.replacing("") or table).network)
        suppliers, nodes = (table.names(column) for column in table.required("supplier", "node"))
        names = tuple(dict.fromkeys(nodes))
        shops = set(names).difference(suppliers)
        return NodeNames(names, tuple(name for name in names if name in shops))

    def products(self) -> set[str]:
        return {*self._links.products, *(self._nodes.products if self._nodes else ())}

    def of(self, product: str, period: PeriodLength) -> Network:
        if self._links.has_own(product) or (self._nodes and self._nodes.has_own(product)):
            return self._read(product, period)
        if period not in self._shared:
            self._shared[period] = self._read("", period)
        return self._shared[period]

    def _read(self, product: str, period: PeriodLength) -> Network:
        if not (links := self._links.replacing(product)):
            raise InputError(f"{self._links.table.file.path} has no links for it. Add some.")
        topology = network_of(links)
        # A general row may be for a node or a source that only other products have.
        elsewhere = self._everywhere - {*topology.network.nodes, *topology.network.sources}
        nodes = self._nodes and self._nodes.overlaying(product, lambda name: name not in elsewhere)
        if nodes:
            topology = with_nodes(nodes, topology, self._holding_rate)
        network, conversions = topology.in_periods(period, is_history=True)
        self.notes |= dict.fromkeys([*topology.notes, *conversions])
        return network
