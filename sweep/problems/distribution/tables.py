"""A distribution system: its sites, and the routes between them."""

import numpy as np

from engine.problems.distribution.system import System, SystemData
from sweep.problems.headers import ENDS, NODE_HEADERS
from sweep.tables.table import FileSettings, InputTable

_SITES = {"site": f"name node {NODE_HEADERS}", "capacity": "supply", "demand": "requirement"}
_ROUTES = ENDS | {"cost": "unitcost price distance"}
MAX_GENES = 200_000


def read_system(sites_file: FileSettings, routes_file: FileSettings) -> System:
    """A site with a demand is a consumer. Of the others, one that nothing supplies manufactures."""
    sites = InputTable(sites_file, "problem", _SITES)
    column, *_ = sites.required(*_SITES)
    names = sites.names(column)
    sites.refuse_repeats(names, "this site")
    capacity, demand = sites.optional_numbers(["capacity", "demand"]).values()
    for row, name, most, wanted in zip(sites.rows, names, capacity, demand, strict=True):
        if not ((most > 0 and not abs(wanted) > 0) or (wanted >= 0 and not abs(most) > 0)):
            sites.fault(f"{name} needs either a positive capacity or a demand. Give one.", row)
    sites.raise_faults()

    routes = InputTable(routes_file, "problem", _ROUTES)
    *ends, price = routes.required(*_ROUTES)
    senders, receivers = (routes.lookup(end, names, "site") for end in ends)
    routes.refuse_repeats(zip(senders, receivers, strict=True), "this route")
    level = np.where(capacity > 0, np.isin(np.arange(len(names)), receivers), 2)
    members = [np.flatnonzero(level == number) for number in range(3)]
    if len(members[1]) * (len(members[0]) + len(members[2])) > MAX_GENES:
        routes.fault(f"over {MAX_GENES:,} possible routes, the limit. Use fewer sites.")
        routes.raise_faults()
    place = {int(site): index for group in members for index, site in enumerate(group)}
    costs = [np.full((len(members[n]), len(members[n + 1])), np.nan) for n in (0, 1)]
    listed = zip(routes.rows, senders, receivers, routes.numbers(price)[:, 0], strict=True)
    for row, sender, receiver, cost in listed:
        if level[receiver] != level[sender] + 1:
            routes.fault(
                f"{names[sender]} → {names[receiver]} is neither from a manufacturer to a "
                "distributor, nor from a distributor that is supplied to a consumer. Mend it.",
                row,
            )
        elif not cost >= 0:
            routes.fault("the cost is missing or negative. Give 0 or more.", row)
        else:
            costs[level[sender]][place[sender], place[receiver]] = cost
    for consumer in sorted(set(members[2]) - set(receivers)):
        routes.fault(f"no route reaches {names[consumer]}. Add one.")
    if not len(members[2]):
        routes.fault("no site has a demand. Give the consumers'.")
    routes.raise_faults()
    data = SystemData(capacity[members[0]], capacity[members[1]], demand[members[2]], *costs[::-1])
    manufacturers, distributors, consumers = ([names[site] for site in group] for group in members)
    return System(manufacturers, distributors, consumers, data)
