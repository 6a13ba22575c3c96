"""The routes between sites: a row for each, or a matrix of costs."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sweep.problems.headers import END_PATTERNS, ENDS, warn_if_in_bulk
from sweep.problems.keyed_table import KeyedTable
from sweep.problems.names import lookalikes, matched
from sweep.support.wording import counted, listing
from sweep.tables.file import FileSettings
from sweep.tables.formats import Row
from sweep.tables.numbers import is_number
from sweep.tables.reading import collect_readings
from sweep.tables.totals import is_total

_VOCABULARY = ENDS | {
    "cost": "unitcost price costperunit freight rate shippingcost transportcost",
    "capacity": "cap max limit maxflow maxquantity maxqty maxunits maxvolume routecapacity "
    "lanecapacity upperbound",
}
_PATTERNS = END_PATTERNS | {
    "cost": "(unit)?(shipping|transport|transportation|freight|delivery)(cost|rate)(perunit)?"
    "|distance",
    "capacity": "(max|maximum)?(route|lane|link|arc|transport|shipping)?capacity(units)?"
    "|(max|maximum)(flow|qty|quantity|units|shipment)",
}


class Route(NamedTuple):
    sender: int
    receiver: int
    cost: float
    capacity: float
    row: Row


def senders_in(file: FileSettings) -> list[str]:
    """Before the sites are known. A matrix has sites for headers."""
    with collect_readings():
        table = KeyedTable(file, "problem", _VOCABULARY, _PATTERNS)
    supplier = table.column("supplier")
    return table.header[1:] if supplier is None else table.cells(supplier)


class RoutesTable(KeyedTable):
    def __init__(
        self, file: FileSettings, sites: list[str], buys: NDArray[np.bool_], self_serving: list[int]
    ) -> None:
        super().__init__(file, "problem", _VOCABULARY, _PATTERNS, headers=sites)
        self._sites, self._buys, self._self_serving = sites, buys, self_serving

    def routes(self) -> list[Route]:
        headers = self.header[1:]
        # A list's own headers may resemble the names of sites.
        is_list = self._meaning("supplier") and self._meaning("cost")
        is_matrix = self.positions(headers, self._sites) or (
            not is_list and lookalikes(headers, self._sites)
        )
        routes = self._from_matrix() if is_matrix else self._from_list()
        for route in routes:
            if not route.cost >= 0:
                self.fault("the cost is missing or negative. Give 0 or more.", route.row)
            if route.capacity < 0:
                self.fault("the capacity is negative. For no limit, leave it blank.", route.row)
        self.raise_faults()
        closed = [route.row.line for route in routes if not route.capacity]
        self.changed(closed, "route", "closed, since its capacity is 0. A blank means no limit")
        return routes

    def _from_list(self) -> list[Route]:
        if not self._meaning("supplier"):
            self.refuse(
                f"no routes under {listing(self.header)}. They need the columns from, to and cost, "
                "or a matrix of costs, on a sheet of their own or in the file problem.arcs_path."
            )
        *ends, _ = self.required("supplier", "node", "cost")
        self.drop_totals(ends[0], self._sites)
        senders, receivers = (self.lookup(end, self._sites, "site") for end in ends)
        self.refuse_repeats(zip(senders, receivers, strict=True), "this route")
        costs, capacities = self.optional_numbers(["cost", "capacity"], limit="capacity").values()
        self.note_unused()
        for column, role in self.reading.roles.items():
            if role in ("cost", "capacity"):
                warn_if_in_bulk(self, self.header[column])
        capacities = np.where(np.isnan(capacities), np.inf, capacities)
        return list(map(Route, senders, receivers, costs, capacities, self.rows))

    def _from_matrix(self) -> list[Route]:
        """The first column has the senders, unless only the other way round makes sense."""
        across = matched(self, self.header[1:], self._sites)
        side = int(
            self.numbers_rows(0) and self.header[1] not in across and not self.has_numbers(1)
        )
        columns = [at for at, name in enumerate(self.header) if at > side and name in across]
        if len({across[self.header[at]] for at in columns}) < len(columns):
            self.refuse("a site heads two columns. Keep one.", self.reading.header_row)
        for at, name in enumerate(self.header):
            has_costs = any(is_number(row.cells[at]) for row in self.rows)
            if at > side and has_costs and at not in columns and not is_total(name):
                self.fault(f"the column '{name}' is no site. Correct its name, or remove it.")
        self.reading.roles |= {side: "supplier"} | dict.fromkeys(columns, "cost")
        self.drop_totals(side, self._sites)
        down = self.lookup(side, self._sites, "site")
        self.refuse_repeats(down, "this site")
        costs = self.numbers(*columns)
        routes = [
            Route(
                down[row], across[self.header[columns[at]]], costs[row, at], np.inf, self.rows[row]
            )
            for row, at in np.argwhere(~np.isnan(costs))
        ]
        own = [r for r in routes if r.sender == r.receiver and r.sender not in self._self_serving]
        self.changed([route.row.line for route in own], "cost", "left out, from a site to itself")
        routes = [r for r in routes if r.sender != r.receiver or r.sender in self._self_serving]
        if blank := int(np.isnan(costs).sum()):
            self.note(f"{counted(blank, 'blank cell is', 'blank cells are')} read as no route.")
        if not any(self._buys[route.receiver] for route in routes):
            self.note("read as a matrix of costs from each column to each row.")
            routes = [each._replace(sender=each.receiver, receiver=each.sender) for each in routes]
        else:
            self.note("read as a matrix of costs from each row to each column.")
        if any(route.cost == 0 for route in routes):
            self.warn("a cost of 0 is read as a free route. For no route, leave the cell blank.")
        return routes
