"""Small tables, and ways to read them."""

from engine.problems.inventory.network import Link
from sweep.problems.inventory.links_table import LinksFile, read_network
from sweep.problems.inventory.sales.demand import read_demand
from sweep.problems.inventory.sales.options import DemandFile, NodeNames
from tests.sweep.helpers import write

HEADER = "supplier,node,fraction,lead_time\n"
CLEAN = HEADER + "Port,Łódź,1,3\nŁódź,007,0.75,1\nPort,007,0.25,12\n"
LINKS = [Link("Port", "Łódź", 1, 3), Link("Łódź", "007", 0.75, 1), Link("Port", "007", 0.25, 12)]


def links(text, saved_as="utf-8", **options):
    return read_network(
        LinksFile(path=write("links.csv", text, saved_as), **options)
    ).network.links()


def sales(text, nodes=("A", "B"), **options):
    return read_demand(
        DemandFile(path=write("sales.csv", text), **options), NodeNames(nodes, nodes)
    )
