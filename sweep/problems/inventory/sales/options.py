"""What a user can say about a sales file, where it does not speak for itself."""

from typing import Annotated, Literal, NamedTuple

from engine.core.settings import Verbatim
from sweep.tables.calendars import PeriodUnit
from sweep.tables.file import FileSettings
from sweep.tables.period_labels import DateOrder
from sweep.tables.periods import Span


class DemandFile(Span, FileSettings):
    """A file of sales. docs/files.md explains each option. Several names are joined by +."""

    period_column: str | None = None
    node_column: str | None = None
    product_column: str | None = None
    demand_column: str | None = None
    unit_column: str | None = None
    ignore_columns: str | None = None
    date_order: DateOrder | None = None
    period: PeriodUnit | None = None
    product: Annotated[str | None, Verbatim(splits=True)] = None
    products: Literal["sum"] | None = None
    node: Annotated[str | None, Verbatim()] = None
    unknown_nodes: Literal["ignore"] | None = None
    filter: Annotated[str | None, Verbatim()] = None
    sign: Literal["positive", "negative"] | None = None
    reversals: Literal["same_day", "any_day"] | None = None
    unit_sizes: Annotated[str | None, Verbatim()] = None
    totals: Literal["keep", "drop"] | None = None


class NodeNames(NamedTuple):
    """The network's nodes, and those of them that supply no other."""

    all: tuple[str, ...]
    shops: tuple[str, ...] = ()
