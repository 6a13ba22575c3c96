"""Which rows are data, and not totals or headings; and the labels that a pivot table leaves out."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NoReturn

import numpy as np

from engine.core.arrays import Floats, Integers
from sweep.problems.inventory.sales.breakdowns import may_hold_a_sum, rows_of_the_sum
from sweep.problems.inventory.sales.choices import filtering, handle
from sweep.problems.inventory.sales.options import DemandFile, NodeNames
from sweep.problems.inventory.sales.quantities import Quantities
from sweep.problems.inventory.sales.roles import Roles
from sweep.support.wording import counted
from sweep.tables.column import Column, Mask
from sweep.tables.file import text_of
from sweep.tables.header import plain
from sweep.tables.large_table import LargeTable
from sweep.tables.period_labels import any_period
from sweep.tables.totals import is_total

# A pivot table leaves most of its outer labels blank. A few blanks are more likely mistakes.
_LEAST_SHARE_BLANK = 0.25
# With fewer, a row may equal their sum by chance.
_LEAST_TERMS = 3
FILTERED = "left out by demand.filter"
_STATISTICS = ("average", "avg", "mean", "median", "min", "max", "count", "std", "stdev")


class RowSorter:
    """Finds the rows that are data. `kept` has them once `sort` has run."""

    def __init__(
        self, table: LargeTable, roles: Roles, quantities: Quantities, wanted: Mask
    ) -> None:
        self.table, self.roles, self.values = table, roles, quantities.values
        self.units, self.wanted = [roles.unit, *quantities.units[:1]], wanted
        self.kept = np.ones(len(self.values), dtype=bool)

    def sort(self, file: DemandFile, nodes: NodeNames) -> Roles:
        """Gives the roles, with the blank labels filled in."""
        labels = self._labels()
        self._drop_layout(labels)
        for column in [*labels, *self.roles.row_numbers]:
            self._drop(self._labelled_as_totals(column, nodes), "dropped as a total")
        if not self.kept.any():
            self.table.refuse("it has only totals. Export the rows that they sum.")

        filled = {column: self._filled_down(column) for column in labels}
        roles = replace(
            self.roles,
            period=[filled[column] for column in self.roles.period],
            node=self.roles.node and filled[self.roles.node],
            product=self.roles.product and filled[self.roles.product],
        )
        self._drop_group_rows(labels, list(filled.values()))
        if file.totals != "keep":
            self._drop_sums_of_breakdowns()
            if not labels:
                self._drop_last_sum()
        return roles

    def _labels(self) -> list[Column]:
        labels = [*self.roles.period, self.roles.node, self.roles.product]
        return sorted(filter(None, labels), key=lambda column: column.positions)

    def _drop(self, rows: Mask, reason: str) -> None:
        rows = rows & self.kept
        if rows.any():
            self.table.changed(self.table.lines[rows], "row", reason)
            self.kept &= ~rows

    def _labelled_as_totals(self, column: Column, nodes: NodeNames) -> Mask:
        names = set(map(text_of, column.cells))
        groups = names if column is self.roles.product else None
        totals = {name for name in names if is_total(name, groups)}.difference(nodes.all)
        if column in self.roles.period:
            totals |= {name for name in names if name.casefold() in _STATISTICS}
        rows = column.among(totals)
        # "All" may be a name, so only its values can show that it is a total.
        if alls := {name for name in names if name.casefold() == "all"}.difference(nodes.all):
            theirs, data = column.among(alls), self.kept & ~rows
            if np.isclose(2 * np.nansum(self.values[theirs & data]), np.nansum(self.values[data])):
                rows |= theirs
        return rows

    def _blank(self, column: Column) -> Mask:
        return column.where(lambda cell: cell == "")

    def _drop_layout(self, labels: Sequence[Column]) -> None:
        """Blank lines, remarks under the table, and the header again."""
        if not labels or np.isfinite(self.values).all():
            return
        self._drop(self._header_again(labels[0]), "the header again")
        no_values = np.isnan(self.values).all(axis=1)
        blanks = np.array([self._blank(column) for column in labels])
        self._drop(
            np.asarray(no_values & blanks.all(axis=0)),
            "dropped, as it has no label and no quantity",
        )
        for column in self.roles.period[:1]:
            is_text = column.where(lambda cell: cell != "" and not any_period(cell))
            alone = blanks.sum(axis=0) == len(labels) - 1
            self._drop(no_values & is_text & alone, "dropped as a remark")

    def _header_again(self, label: Column) -> Mask:
        """A header with other nodes or periods, or with another order, is not the same one."""
        rows = label.where(lambda cell: cell and cell == label.name)
        if not rows.any() or not self.roles.across:
            return rows
        changed = rows & ~np.all([_has_its_header(each) for each in self.roles.quantities], axis=0)
        if changed.any():
            self.table.refuse(
                "a second header starts here, with other columns than the first. Put all rows "
                "under one header.",
                self.table.line(changed),
            )
        return rows

    def _filled_down(self, column: Column) -> Column:
        blank = self._blank(column) & self.kept
        if not blank.any() or blank.sum() < _LEAST_SHARE_BLANK * self.kept.sum():
            return column
        rows = np.flatnonzero(self.kept)
        codes, is_blank = column.codes[rows], blank[rows]
        repeats = (codes[1:] == codes[:-1]) & ~is_blank[1:]
        # A pivot table never repeats its outer label, and never starts without one.
        is_outer = column is self._labels()[0]
        if is_blank[0] or (is_outer and repeats.any()) or len(self._labels()) == 1:
            return column
        above = np.maximum.accumulate(np.where(is_blank, 0, np.arange(len(rows))))
        filled = column.codes.copy()
        filled[rows] = codes[above]
        self.table.changed(self.table.lines[blank], "blank label", f"'{column.name}' is as above")
        return column.recoded(filled)

    def _drop_group_rows(self, labels: Sequence[Column], filled: Sequence[Column]) -> None:
        """A row that lacks a label must be a heading, or the sum of the rows next to it."""
        lacking = np.zeros(len(self.kept), dtype=bool)
        for column, complete in zip(labels, filled, strict=True):
            lacking |= self._blank(complete) & self.kept
            if complete is not column:
                # The row that gives an outer label alone is its group's.
                alone = [self._blank(other) for other in labels if other is not column]
                lacking |= ~self._blank(column) & np.all(alone, axis=0) & self.kept
        if not lacking.any():
            return
        values = np.nan_to_num(self.values, posinf=0.0)
        data = self.kept & ~lacking
        running = np.vstack([0 * values[:1], np.cumsum(values * data[:, None], axis=0)])
        # A group ends at the next row that is not data.
        ends = np.concatenate([[-1], np.flatnonzero(~data), [len(data)]])
        rows = np.flatnonzero(lacking)
        place = np.searchsorted(ends, rows)
        before = running[rows] - running[ends[place - 1] + 1]
        after = running[ends[place + 1]] - running[rows]
        is_sum = ~values[rows].any(axis=1)
        for sums in (before, after, running[-1]):
            is_sum |= np.isclose(values[rows], sums, rtol=1e-6).all(axis=1)
        for column in filter(None, [*self.units, *filled, *self.roles.others]):
            if not is_sum.all() and column.positions[:1] not in self._period_places():
                is_sum |= _is_sum_by(column, values * data[:, None], rows, values[rows])
        self._drop(lacking & ~self.wanted, FILTERED)
        if len(odd := rows[~is_sum & self.wanted[rows]]):
            self._refuse_blanks(odd, filled)
        self._drop(lacking, "dropped as a heading, or as the sum of other rows")

    def _period_places(self) -> list[tuple[int, ...]]:
        return [column.positions[:1] for column in self.roles.period]

    def _refuse_blanks(self, rows: Integers, filled: Sequence[Column]) -> NoReturn:
        column = next((each for each in filled if each.cell(rows[0]) == ""), filled[-1])
        doubt, line = f"'{handle(column)}' is blank", int(self.table.lines[rows[0]])
        # A filter sees the file's own cells, and would drop the labels that were filled in too.
        if column not in self.table.columns or column.cell(rows[0]) != "":
            self.table.refuse(f"{doubt}. Fill it in, or remove the row.", line)
        count = counted(int(self._blank(column)[rows].sum()), "row")
        answers = {"Leave out such rows": filtering(self.table, column, "!=")}
        self.table.ask(f"{doubt} in {count} with a quantity. Fill it in.", answers, line)

    def _drop_sums_of_breakdowns(self) -> None:
        columns = [*self.roles.others, *self.roles.ignored]
        suspects = [column for column in columns if may_hold_a_sum(column, len(self.kept))]
        if not suspects:
            return
        quantities = np.nan_to_num(self.values, posinf=0.0).sum(axis=1)
        for column in suspects:
            rows = rows_of_the_sum(self.table, column, quantities * self.kept)
            self._drop(rows, "dropped as a total")

    def _drop_last_sum(self) -> None:
        """Without any labels, only its values show that the last row is a total."""
        *others, last = np.flatnonzero(self.kept)
        values = np.nan_to_num(self.values, posinf=0.0)
        has_terms = np.count_nonzero(values[others].any(axis=1)) >= _LEAST_TERMS
        if has_terms and np.allclose(values[last], values[others].sum(axis=0), rtol=1e-6):
            reason = "dropped as the sum of the others (demand.totals=keep keeps it)"
            self._drop(np.arange(len(values)) == last, reason)


def _is_sum_by(column: Column, data: Floats, rows: Integers, values: Floats) -> Mask:
    """Whether each row's values are the sum of the data with its cell, such as its unit."""
    codes = column.codes[rows]
    sums = np.column_stack([np.bincount(column.codes, each)[codes] for each in data.T])
    has_terms = np.bincount(column.codes, data.any(axis=1))[codes] >= _LEAST_TERMS
    return np.asarray(has_terms & np.isclose(values, sums, rtol=1e-6).all(axis=1))


def _has_its_header(column: Column) -> Mask:
    return column.where(lambda cell: plain(text_of(cell)) == column.plain)
