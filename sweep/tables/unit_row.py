"""A row of units under the header, which counts as if each unit stood in its column's header."""

import re
from collections.abc import Container, Sequence
from itertools import zip_longest
from typing import Any

from sweep.tables.durations import IN_AN_HOUR, unit_in_header, unit_named
from sweep.tables.formats import Row
from sweep.tables.header import word_set, words
from sweep.tables.numbers import is_blank, is_number

PIECES = word_set("ea each pc pcs piece pieces unit units st stk stück szt")
GOODS = PIECES | word_set(
    "cs case cases box boxes ctn carton cartons pk pack packs pal pallet pallets dz doz dozen "
    "kg g lb lbs t tons tonnes l litres liters m metres meters"
)
_MEASURES = GOODS | word_set(
    "$ € £ ¥ % usd eur gbp chf pln percent pct share fraction ratio per qty count items km miles "
    "k thousand thousands million millions"
)
# What such a row says of a column that has no unit.
_KINDS = word_set(
    "unit units uom einheit text string name id code no number date iso yyyy yy mm dd ww "
    "yyyymmdd yyyymm yyyyww tt jjjj"
)
_THOUSANDS = re.compile(r"(?:in |x ?)?(?:'000s?|000s|x1,?000)|000")
ROWS_SEEN = 30


def units_in(header: Sequence[str], rows: Sequence[Row]) -> dict[int, str] | None:
    """The unit of each column that has one, if the first of these rows is a row of units."""
    if len(rows) < 2:
        return None
    first, *data = ([*row.cells, *[""] * len(header)] for row in rows[:ROWS_SEEN])
    units = {}
    for place, cell in enumerate(first[: len(header)]):
        if is_blank(cell):
            continue
        text = _without_brackets(cell)
        if not isinstance(cell, str) or (is_number(text) and not _THOUSANDS.fullmatch(text)):
            return None
        below = [row[place] for row in data if not is_blank(row[place])]
        has_numbers = 2 * sum(map(is_number, below)) >= len(below)
        # The first column may have a name among numbers, such as the hub of numbered shops.
        may_be_unit = place or text != cell or _is_one_unit(text)
        if has_numbers and may_be_unit and header[place] and text != header[place]:
            units[place] = text
        elif text == cell and not (_is_kind(text) or (len(text) > 1 and unit_named(text))):
            # A name, so this is data.
            return None
    known = [unit for unit in units.values() if is_known(unit)]
    has_label = any(not is_blank(cell) for place, cell in enumerate(first) if place not in units)
    # The second row of a header has names, under headers that repeat or span several columns.
    is_plain = "" not in header[1:] and len(set(header)) == len(header)
    is_clear = len(known) == len(units) or (is_plain and (known or not has_label))
    return units if units and is_clear else None


def is_known(unit: str) -> bool:
    is_measure = words(unit) & _MEASURES or unit.casefold() in IN_AN_HOUR or _THOUSANDS.search(unit)
    return bool(is_measure or _is_kind(unit) or unit_named(unit) or unit_in_header(unit))


def with_unit(header: str, unit: str, unsaid: Container[str]) -> str:
    says_nothing = _is_kind(unit) or unit.casefold().rstrip(".") in unsaid
    return header if says_nothing or f"({unit})" in header else f"{header} ({unit})"


def looks_like_units(row: Row, above: Row) -> bool:
    """Whether a row that was taken for the header only gives the units of the one above."""
    pairs = list(zip_longest(above.cells, row.cells, fillvalue=""))
    texts = [_without_brackets(cell) for _, cell in pairs if not is_blank(cell)]
    # "week, units" is a header. Units leave a column blank, or repeat.
    has_signs = len(set(texts)) < len(pairs) or any(
        str(cell)[:1] in ("(", "[") for cell in row.cells
    )
    is_covered = all(header != "" for header, _ in pairs[1:])
    return has_signs and is_covered and all(map(_is_one_unit, texts))


def _is_one_unit(text: str) -> bool:
    return _is_kind(text) or (
        is_known(text) and len(words(text)) < 2 and not re.search("[1-9]", text)
    )


def _without_brackets(cell: Any) -> str:
    return re.sub(r"^[(\[](.*)[)\]]$", r"\1", str(cell)).strip()


def _is_kind(text: str) -> bool:
    return bool(words(text)) and words(text) <= _KINDS and not re.search(r"\d", text)
