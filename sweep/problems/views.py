"""Finds how each problem wants its solutions shown."""

from importlib import import_module
from importlib.util import find_spec

from sweep.config.groups import groups
from sweep.reports.details import TableView


def table_views() -> dict[str, TableView]:
    """By problem and table, such as "inventory.nodes"."""
    views = {}
    for problem in groups()["problem"]:
        module = f"sweep.problems.{problem}.report"
        if find_spec(module):
            for table, view in import_module(module).VIEWS.items():
                views[f"{problem}.{table}"] = view
    return views
