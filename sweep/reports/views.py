"""What a problem declares about how its results are shown. A user's are shown as they are."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import ROUND_CEILING, Decimal
from typing import Any, NamedTuple

from engine.core.problem import Columns
from sweep.core.result import Result

_SIGNIFICANT_DIGITS, _LEAST_DECIMALS = 5, 2


@dataclass(frozen=True)
class TableView:
    """How one of a solution's tables is shown in a report, and rounded in its file."""

    title: str
    # It gives the panels of a figure, each of which draws on one Matplotlib Axes.
    draw: Callable[[Columns], Sequence[Callable[[Any], object]]] | None = None
    note: str = ""
    # Whether its rows are printed too.
    printed: bool = True
    # Columns that are rounded up, and those that keep every digit. Others go to the nearest.
    rounded_up: Collection[str] = ()
    exact: Collection[str] = ()


class Effects(NamedTuple):
    """Sections of the config whose values meet the same random draws, and so compare in pairs."""

    sections: Collection[str]
    title: str
    note: str


@dataclass(frozen=True)
class ProblemView:
    tables: Mapping[str, TableView] = field(default_factory=dict)
    effects: Effects | None = None


@dataclass(frozen=True)
class Views:
    """The view of each packaged problem, by the value of the key `problem`."""

    problems: Mapping[str, ProblemView]

    def table(self, result: Result, name: str) -> TableView:
        problem = self.problems.get(result.settings.get("problem", ""), ProblemView())
        return problem.tables.get(name, TableView(name[:1].upper() + name[1:]))

    def rounded(self, result: Result, name: str) -> Columns:
        """A table, as its file has it."""
        if result.settings.get("problem") not in self.problems:
            return result.tables[name]
        view = self.table(result, name)
        return {
            column: values if column in view.exact else _round(values, column in view.rounded_up)
            for column, values in result.tables[name].items()
        }


def _round(value: Any, upward: bool) -> Any:
    if isinstance(value, list):
        return [_round(each, upward) for each in value]
    if not isinstance(value, float) or not math.isfinite(value) or value.is_integer():
        return value
    exact = Decimal(str(value))
    decimals = max(_LEAST_DECIMALS, _SIGNIFICANT_DIGITS - 1 - exact.adjusted())
    return float(exact.quantize(Decimal(10) ** -decimals, ROUND_CEILING if upward else None))
