"""The values of a workbook's cells, and the formulas that have none."""

import io
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from sweep.support.wording import listing


@dataclass(frozen=True)
class Uncalculated:
    """A workbook's formula for which no value was saved."""

    cell: str

    def __str__(self) -> str:
        return f"the formula in {self.cell}"

    def complaint(self) -> str:
        return (
            f"cell {self.cell} has a formula that was never calculated. "
            "Open the workbook in a spreadsheet program, recalculate it, and save it again."
        )


@lru_cache(maxsize=2)
def opened(data: bytes, formulas: bool) -> Any:
    """Kept, because a grid may read many sheets of one large workbook."""
    import openpyxl

    return openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=not formulas)


@lru_cache(maxsize=1)
def _has_formulas(data: bytes) -> bool:
    archive = zipfile.ZipFile(io.BytesIO(data))
    parts = [name for name in archive.namelist() if "worksheets/" in name]
    return any(re.search(rb"<(\w+:)?f[ >]", archive.read(name)) for name in parts)


def values_of(data: bytes, page: Any) -> tuple[Iterator[list[Any]], list[str]]:
    """A sheet's rows, and any warnings about them."""
    unsaved, warnings = _uncalculated(data, page)
    return ([_shown(cell, unsaved) for cell in row] for row in _cells(page)), warnings


def _cells(page: Any) -> Any:
    # Some writers state a wrong size, which would cut the rows short.
    page.reset_dimensions()
    return page.iter_rows()


def _uncalculated(data: bytes, page: Any) -> tuple[set[str], list[str]]:
    """The cells whose formulas have no saved value, and a warning if others may have none."""
    if not _has_formulas(data):
        return set(), []
    as_written = _cells(opened(data, formulas=True)[page.title])
    formulas = {cell.coordinate for row in as_written for cell in row if cell.data_type == "f"}
    cells = (cell for row in (_cells(page) if formulas else ()) for cell in row)
    saved = [cell for cell in cells if getattr(cell, "coordinate", None) in formulas]
    # A formula whose result is empty text has the type of text.
    empty = {cell.coordinate for cell in saved if cell.value is None and cell.data_type == "n"}
    zeros = [cell.coordinate for cell in saved if cell.value == 0 and cell.data_type != "b"]
    # XlsxWriter saves 0 for a formula, unless it is told the value, and asks for a calculation.
    if not zeros or not _asks_for_calculation(data):
        return empty, []
    if len(empty) + len(zeros) == len(saved):
        return formulas, []
    return empty, [
        f"the 0 in {listing(zeros, 5)} may be a formula that was never calculated. To be sure, "
        "recalculate the workbook in a spreadsheet program, and save it again."
    ]


def _asks_for_calculation(data: bytes) -> bool:
    archive = zipfile.ZipFile(io.BytesIO(data))
    parts = [archive.read(name) for name in archive.namelist() if name.endswith("workbook.xml")]
    return any(re.search(rb"fullCalcOnLoad=.(1|true)", part) for part in parts)


def _shown(cell: Any, uncalculated: set[str]) -> Any:
    """A cell's value. A number that is formatted as 007 is a name."""
    if uncalculated and getattr(cell, "coordinate", None) in uncalculated:
        return Uncalculated(cell.coordinate)
    if isinstance(cell.value, int) and re.fullmatch("00+", cell.number_format or ""):
        return str(cell.value).zfill(len(cell.number_format))
    return cell.value
