"""Finds the header of a sales table, whose headers may be nodes or periods."""

import re
from collections.abc import Sequence
from datetime import date
from statistics import median
from typing import Any

from sweep.problems.inventory.sales import vocabulary
from sweep.problems.inventory.sales.options import DemandFile
from sweep.problems.key_columns import KEY_WORDS, key_columns
from sweep.tables.file import text_of
from sweep.tables.formats import Row, Sheet
from sweep.tables.header import (
    TITLE_ROWS,
    HeaderFinder,
    HeaderRow,
    best_header,
    is_comment,
    plain,
    words,
)
from sweep.tables.numbers import is_number
from sweep.tables.period_labels import any_period, is_bare_number
from sweep.tables.serial_dates import serial_headers

_KNOWN_WORDS = (
    KEY_WORDS["node"]
    | KEY_WORDS["product"]
    | vocabulary.PERIOD_WORDS
    | vocabulary.YEAR_WORDS
    | vocabulary.QUANTITY_WORDS
    | vocabulary.VAGUE_QUANTITY_WORDS
    | vocabulary.PERIOD
)


def sales_header(file: DemandFile, nodes: Sequence[str]) -> HeaderFinder:
    named = [file.period_column, file.node_column, file.product_column, file.demand_column]
    expected = {plain(name) for name in [*nodes, *filter(None, named)]}

    def find(sheet: Sheet) -> HeaderRow | None:
        rows = sheet.rows[:TITLE_ROWS]
        usual_width = median(len(row.cells) for row in rows) if rows else 0
        candidates: list[HeaderRow] = []
        for position, row in enumerate(rows):
            if is_comment(row):
                continue
            cells = [cell for cell in row.cells if cell != ""]
            others = [cell for cell in cells if plain(text_of(cell)) not in expected]
            periods = period_headers(others)
            is_wide = len(row.cells) >= usual_width
            if any(map(_is_data, _beside(others, periods))):
                if is_wide and any(each.matches for each in candidates):
                    break
                continue
            known = sum(bool(words(str(cell)) & _KNOWN_WORDS) for cell in others)
            named = set(map(text_of, cells)) - set(map(text_of, others))
            matches = len(named) + known + len(periods)
            # A title may have a known word, and is narrower than the table.
            candidates.append(HeaderRow(position, matches if is_wide or matches > 2 else 0))
        best = best_header(sheet, candidates) or (HeaderRow(0, 0) if rows else None)
        if not best or sheet.format != "xlsx":
            return best
        return best._replace(is_whole=_is_history(sheet.rows[best.position :], nodes))

    return find


def _is_history(rows: Sequence[Row], nodes: Sequence[str]) -> bool:
    """Whether it has periods. A list of items may have a date too, but lists each item once."""
    header, *body = (row.cells for row in rows)
    names = list(map(text_of, header))
    if period_headers(header) or set(names) & set(nodes):
        return True
    columns = [[row[at] for row in body if row[at:] and row[at] != ""] for at in range(len(names))]
    products = [columns[at] for at in key_columns(names, "product")[:1]]
    if any(len(set(cells)) == len(cells) for cells in products):
        return False
    for name, cells in zip(names, columns, strict=True):
        periods = list(
            filter(None, map(any_period, serial_headers(list(dict.fromkeys(cells))[:9])))
        )
        has_name = plain(name) in vocabulary.PERIOD or words(name) <= vocabulary.PERIOD_WORDS
        if periods and (has_name or not all(map(is_bare_number, periods))):
            return True
    return False


def period_headers(cells: Sequence[Any]) -> list[int]:
    """The places of the cells that head periods, if there is a run of such."""
    periods = {
        place: any_period(cell) for place, cell in enumerate(serial_headers(cells)) if cell != ""
    }
    by_form: dict[Any, list[int]] = {}
    for place, period in periods.items():
        if period:
            form = "date" if isinstance(period, date) else (period.unit, period.year is None)
            by_form.setdefault(form, []).append(place)
    places = max(by_form.values(), key=len, default=[])
    found: list[Any] = [periods[place] for place in places]
    if len(set(found)) < 2:
        return []
    if is_bare_number(found[0]):
        # A row of quantities is numbers too, but they do not count upwards.
        first = found[0].number
        counts_up = [period.number for period in found] == list(range(first, first + len(found)))
        return places if counts_up and len(found) >= 4 else []
    # An order's row may have two or three dates among its numbers.
    return [] if any(map(is_number, _beside(cells, places))) else places


def _beside(cells: Sequence[Any], periods: list[int]) -> list[Any]:
    """The other cells. Among many periods, a year heads their sum."""
    places = set(periods)
    others = [cell for place, cell in enumerate(cells) if place not in places]
    return [c for c in others if len(places) < 4 or not re.fullmatch(r"(19|20)\d\d", text_of(c))]


def _is_data(cell: Any) -> bool:
    return is_number(cell) or isinstance(any_period(cell), date)
