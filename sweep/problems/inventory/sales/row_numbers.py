"""A column that only numbers the rows, and so is no quantity, period, node or product."""

import re

import numpy as np

from sweep.problems.inventory.sales import vocabulary
from sweep.problems.key_columns import key_rank
from sweep.tables.column import Column
from sweep.tables.file import text_of
from sweep.tables.period_labels import any_period
from sweep.tables.totals import is_total

_INDEX = re.compile(r"unnamed\d*|(index)?level\d|index|row(id|no|num|number)?|sno|")
# Under any other header, fewer rows may count upwards by chance.
_LEAST_ROWS = 5
# A sample shows most columns to repeat themselves, so that they need not be read whole.
_SAMPLED = 200


def is_index(column: Column) -> bool:
    """Whether its header is none, or one that a program gives to row numbers."""
    return bool(_INDEX.fullmatch(column.plain))


def numbers_the_rows(column: Column, rows: int, are_periods_across: bool) -> bool:
    meaningful = vocabulary.PERIOD_WORDS | vocabulary.QUANTITY_WORDS
    if column.words & (meaningful | vocabulary.VAGUE_QUANTITY_WORDS) or any_period(column.name):
        return False
    # With a row for each of them, products may well be numbered in turn.
    is_key = key_rank(column.name, "node") or (
        are_periods_across and key_rank(column.name, "product")
    )
    if is_key or column.plain in vocabulary.PERIOD:
        return False
    if 2 * len(column.sample) < min(rows, _SAMPLED):
        return False
    if column.share(lambda cell: text_of(cell).rstrip(".").isdecimal()) < 0.5:
        return False
    # Invoice numbers pass all of the above, and there may be millions.
    opening = (text_of(cell).rstrip(".") for cell in column.first(_SAMPLED))
    if (np.diff([float(text) for text in opening if text.isdecimal()]) != 1).any():
        return False
    texts = [text_of(cell).rstrip(".") for cell in column.cells]
    if not all(text.isdecimal() or not text or is_total(text) for text in texts):
        return False
    numbers = np.array([float(text) if text.isdecimal() else np.nan for text in texts])
    numbers = numbers[column.codes][~np.isnan(numbers)[column.codes]]
    is_short = len(numbers) < (2 if is_index(column) else _LEAST_ROWS)
    # An extract may start anywhere, but larger numbers may be years or dates.
    is_extract = len(numbers) >= 2 * _LEAST_ROWS and numbers[-1] < 1900
    return not is_short and (numbers[0] <= 2 or is_extract) and bool((np.diff(numbers) == 1).all())
