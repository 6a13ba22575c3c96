"""A distribution system, from its table of sites and its table of routes."""

import numpy as np

from engine.core.arrays import Floats
from engine.problems.distribution.system import System, SystemData
from sweep.problems.distribution.routes_table import Route, RoutesTable, senders_in
from sweep.problems.keyed_table import KeyedTable
from sweep.support.wording import listing
from sweep.tables.file import FileSettings
from sweep.tables.table import InputTable

_SITES = {"site": "name", "capacity": "supply", "demand": "requirement"}
MAX_GENES = 200_000


def read_system(sites_file: FileSettings, routes_file: FileSettings) -> tuple[System, list[str]]:
    """A site with a demand is a consumer. Of the others, one that nothing supplies manufactures."""
    sites = KeyedTable(sites_file, "problem", _SITES, node_role="site")
    if sites.numbers_rows(sites.required(*_SITES)[0]):
        sites.find_nodes(senders_in(routes_file))
    names, capacity, demand = _read_sites(sites)
    both = np.flatnonzero((capacity > 0) & (demand > 0)).tolist()
    table = RoutesTable(routes_file, names, ~(capacity > 0) | (demand > 0), both)
    listed = _to_own_customers(sites, names, table.routes(), both)
    names = names + [names[site] for site in both]
    capacity, demand = np.append(capacity, np.zeros(len(both))), np.append(demand, demand[both])
    consumers = np.flatnonzero(~(capacity > 0)).tolist()
    supplied = {route.receiver for route in listed}
    routes = [route for route in listed if route.capacity]
    makers = [site for site in np.flatnonzero(capacity > 0).tolist() if site not in supplied]
    distributors = sorted(supplied.difference(consumers))
    _check_routes(table, routes, names, set(makers), consumers, demand)

    senders = {route.sender for route in routes}
    if idle := [names[site] for site in makers + distributors if site not in senders]:
        table.note(f"no open route leaves {listing(idle)}, so that capacity is not used.")

    # Direct routes start from the manufacturer's own dock, which is one more distributor.
    direct = sorted({r.sender for r in routes if not capacity[r.receiver] > 0}.intersection(makers))
    if only_direct := set(direct) - {r.sender for r in routes if r.receiver in distributors}:
        remark = table.warn if distributors else table.note
        shown = listing([names[site] for site in sorted(only_direct)])
        remark(f"taken as manufacturers, since nothing supplies them: {shown}.")
    routes += [Route(site, site, 0.0, np.inf, table.rows[0]) for site in direct]
    # A distributor whose routes in are all closed can send nothing.
    middle = sorted({route.receiver for route in routes}.difference(consumers))
    if len(middle) * (len(makers) + len(consumers)) > MAX_GENES:
        table.refuse(f"over {MAX_GENES:,} possible routes, the limit. Use fewer sites.")

    outbound, outbound_limit = _leg(routes, middle, consumers)
    inbound, inbound_limit = _leg(routes, makers, middle)
    data = SystemData(capacity[makers], capacity[middle], demand[consumers], outbound, inbound)
    if any(np.isfinite(route.capacity) for route in routes):
        data = data._replace(outbound_limit=outbound_limit, inbound_limit=inbound_limit)
    first, second, third = (
        [names[site] for site in group] for group in (makers, middle, consumers)
    )
    return System(first, second, third, data), sites.notes + table.notes


def _to_own_customers(
    sites: InputTable, names: list[str], routes: list[Route], both: list[int]
) -> list[Route]:
    """A site that makes and buys is two, and the one that buys comes after all the others.

    Without a route to itself, it may as well be a distributor, or a consumer with a limit.
    """
    for site in sorted(set(both) - {r.sender for r in routes if r.sender == r.receiver}):
        sites.fault(
            f"{names[site]} needs either a capacity or a demand. If it makes and buys, give it a "
            "route to itself. Otherwise give it two names, with a row for each.",
            sites.rows[site],
        )
    sites.raise_faults()
    lines = [sites.rows[site].line for site in both]
    sites.changed(lines, "site", "read as a manufacturer and as a consumer, and passing nothing on")
    buyers = {site: len(sites.rows) + count for count, site in enumerate(both)}
    return [route._replace(receiver=buyers.get(route.receiver, route.receiver)) for route in routes]


def _read_sites(table: KeyedTable) -> tuple[list[str], Floats, Floats]:
    column, *_ = table.required(*_SITES)
    table.drop_totals(column)
    names = table.names(column)
    table.refuse_repeats(names, "this site")
    capacity, demand = table.optional_numbers(["capacity", "demand"]).values()
    for row, name, most, wanted in zip(table.rows, names, capacity, demand, strict=True):
        if most < 0 or wanted < 0 or not (most > 0 or wanted >= 0):
            table.fault(f"{name} needs either a positive capacity or a demand. Give one.", row)
    if ((capacity > 0) & ~(demand > 0)).all():
        table.fault("no site has a demand. Give the consumers'.")
    table.raise_faults()
    table.note_unused()
    return names, capacity, demand


def _check_routes(
    table: InputTable,
    routes: list[Route],
    names: list[str],
    makers: set[int],
    consumers: list[int],
    demand: Floats,
) -> None:
    room = dict.fromkeys(consumers, 0.0)
    for route in routes:
        if route.sender in room or not (route.sender in makers or route.receiver in room):
            table.fault(
                f"{names[route.sender]} → {names[route.receiver]} is neither from a manufacturer, "
                "nor from a distributor to a consumer. Mend it.",
                route.row,
            )
        elif route.receiver in room:
            room[route.receiver] += route.capacity
    for consumer, most in room.items():
        if not most:
            table.fault(f"no route reaches {names[consumer]}. Add one.")
        elif most < demand[consumer]:
            table.fault(
                f"the routes to {names[consumer]} can carry {most:,g}, and its demand is "
                f"{demand[consumer]:,g}. Raise their capacities, or add a route."
            )
    table.raise_faults()


def _leg(routes: list[Route], senders: list[int], receivers: list[int]) -> tuple[Floats, Floats]:
    """Senders × receivers: the costs, and the capacities."""
    rows = {site: place for place, site in enumerate(senders)}
    columns = {site: place for place, site in enumerate(receivers)}
    shape = len(senders), len(receivers)
    costs, limits = np.full(shape, np.nan), np.full(shape, np.inf)
    for route in routes:
        if route.sender in rows and route.receiver in columns:
            place = rows[route.sender], columns[route.receiver]
            costs[place], limits[place] = route.cost, route.capacity
    return costs, limits
