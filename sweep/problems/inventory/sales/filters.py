"""`demand.filter`: the rows that the user wants."""

import re

import numpy as np

from engine.core.spelling import suggest
from sweep.problems.inventory.sales.choices import find_column, split_names
from sweep.problems.inventory.sales.options import DemandFile
from sweep.problems.inventory.sales.roles import Roles
from sweep.tables.column import Mask
from sweep.tables.file import text_of
from sweep.tables.large_table import LargeTable


def passing_filter(table: LargeTable, file: DemandFile, roles: Roles) -> Mask:
    """A column that the user filters by raises no more doubts."""
    passing = np.ones(len(table.lines), dtype=bool)
    for condition in re.split(r";(?=[^;]+=)", file.filter) if file.filter else ():
        found = re.fullmatch(r"(.+?)(!?=)(.*)", condition, re.DOTALL)
        if not found:
            table.refuse(
                f"demand.filter cannot be '{condition}'. Write Column=a+b to keep those rows, or "
                "Column!=a+b to leave them out, and put ; between conditions."
            )
        column = find_column(table, found[1].strip(), "filter")
        names = list(dict.fromkeys(map(text_of, column.cells)))
        wanted = split_names(found[3], set(names))
        places = table.positions(wanted, names)
        for name in wanted:
            if name not in places:
                table.refuse(
                    f"demand.filter: '{column.name}' has no '{name}'. {suggest(name, names)}"
                )
        chosen = {names[place] for place in places.values()}
        matches = column.among(chosen)
        passing &= matches if found[2] == "=" else ~matches
        table.reading.roles.setdefault(column.positions[0], "filter")
        roles.others = [other for other in roles.others if other is not column]
        roles.ignored = [other for other in roles.ignored if other is not column]
    return passing
