"""What a user can say about a sales file, where it does not speak for itself."""

from typing import Literal, NamedTuple

from sweep.tables.calendars import PeriodUnit
from sweep.tables.file import FileSettings
from sweep.tables.period_labels import DateOrder


class DemandFile(FileSettings):
    """A file of sales. docs/files.md explains each option. Several names are joined by +."""

    period_column: str | None = None
    node_column: str | None = None
    product_column: str | None = None
    demand_column: str | None = None
    unit_column: str | None = None
    ignore_columns: str | None = None
    date_order: DateOrder | None = None
    period: PeriodUnit | None = None
    product: str | None = None
    products: Literal["sum"] | None = None
    node: str | None = None
    unknown_nodes: Literal["ignore"] | None = None
    filter: str | None = None
    sign: Literal["positive", "negative"] | None = None
    unit_sizes: str | None = None
    totals: Literal["keep", "drop"] | None = None


class NodeNames(NamedTuple):
    """The network's nodes, and those of them that supply no other."""

    all: tuple[str, ...]
    shops: tuple[str, ...] = ()
