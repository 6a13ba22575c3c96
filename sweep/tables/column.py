"""One column of a table that may have millions of rows.

It is kept as its distinct cells and a code for each row, so Python looks at each cell only once.
"""

import re
from collections.abc import Callable, Container, Sequence
from datetime import datetime
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from sweep.tables.file import text_of
from sweep.tables.formats import trimmed
from sweep.tables.header import plain, words

Mask = NDArray[np.bool_]
Codes = NDArray[np.int32]
_SAMPLE_ROWS = 400
_WITH_TIME = re.compile(r"(\d{1,4}[-/.]\d\d?[-/.]\d{1,4})([ T])\d\d?:\d\d.*")


class Encoded(NamedTuple):
    """Row r has the cell `cells[codes[r]]`."""

    cells: list[Any]
    codes: Codes


class Column:
    """Its cells are trimmed, "" where blank, and without the time of day."""

    def __init__(
        self, name: str, source: Encoded | pa.ChunkedArray, positions: Sequence[int] = ()
    ) -> None:
        self.name, self.source = name, source
        self.plain, self.words = plain(name), words(name)
        # Where it stands in the file. One that is made of several columns has several.
        self.positions = tuple(positions)

    @cached_property
    def encoded(self) -> Encoded:
        if isinstance(self.source, Encoded):
            return self.source
        dictionary, codes = self.arrow_encoded
        distinct = encode(dictionary.to_pylist())
        if len(distinct.cells) < len(dictionary):
            codes = distinct.codes[codes]
        return Encoded(distinct.cells, codes)

    @cached_property
    def arrow_encoded(self) -> tuple[pa.Array, Codes]:
        """For a source in Arrow: the distinct values as they are, and the codes."""
        source: pa.ChunkedArray = self.source
        if not pa.types.is_dictionary(source.type):
            return _dictionary_and_codes(source)
        # Each chunk has a dictionary of its own.
        entries = pa.chunked_array([chunk.dictionary for chunk in source.chunks])
        dictionary, entry_codes = _dictionary_and_codes(entries)
        codes = np.empty(len(source), dtype=np.int32)
        row = 0
        for chunk in source.chunks:
            codes[row : row + len(chunk)] = entry_codes[chunk.indices.to_numpy()]
            row, entry_codes = row + len(chunk), entry_codes[len(chunk.dictionary) :]
        return dictionary, codes

    @property
    def cells(self) -> list[Any]:
        return self.encoded.cells

    @property
    def codes(self) -> Codes:
        return self.encoded.codes

    @cached_property
    def sample(self) -> list[Any]:
        """Some of its distinct cells, from all over the table, without the blank."""
        if isinstance(self.source, Encoded):
            cells = self.source.cells[:: 1 + len(self.source.cells) // _SAMPLE_ROWS]
        else:
            rows = np.random.default_rng(0).integers(len(self.source), size=_SAMPLE_ROWS)
            cells = encode([self.source[int(row)].as_py() for row in sorted(rows)]).cells
        return [cell for cell in cells if cell != ""]

    def first(self, rows: int) -> list[Any]:
        """The cells of its first rows, without encoding the rest."""
        source = self.source
        top = source if isinstance(source, Encoded) else encode(source[:rows].to_pylist())
        return [top.cells[code] for code in top.codes[:rows]]

    def share(self, test: Callable[[Any], object]) -> float:
        """Of its sample, the share that passes a test."""
        return sum(bool(test(cell)) for cell in self.sample) / max(len(self.sample), 1)

    def where(self, test: Callable[[Any], object]) -> Mask:
        """The rows whose cell passes a test."""
        passes = np.array([bool(test(cell)) for cell in self.cells])
        return passes[self.codes] if passes.any() else np.zeros(len(self.codes), dtype=bool)

    def among(self, names: Container[str]) -> Mask:
        """The rows whose cell is one of these names."""
        return self.where(lambda cell: text_of(cell) in names)

    def cell(self, row: int) -> Any:
        return self.cells[self.codes[row]]

    def is_copy_of(self, other: "Column") -> bool:
        if self.sample != other.sample or self.cells != other.cells:
            return False
        return bool((self.codes == other.codes).all())

    def recoded(self, codes: Codes) -> "Column":
        return Column(self.name, Encoded(self.cells, codes), self.positions)

    def select(self, rows: Mask) -> "Column":
        if rows.all():
            return self
        if "encoded" in vars(self) or isinstance(self.source, Encoded):
            return self.recoded(self.codes[rows])
        return Column(self.name, self.source.filter(pa.array(rows)), self.positions)


def encode(cells: Sequence[Any]) -> Encoded:
    numbers: dict[Any, int] = {}
    codes = [numbers.setdefault(_tidied(cell), len(numbers)) for cell in cells]
    return Encoded(list(numbers), np.array(codes, dtype=np.int32))


def combine(columns: Sequence[Column]) -> Encoded:
    """Its cells are tuples, with a cell of each column."""
    sizes = [len(column.cells) for column in columns]
    keys = np.ravel_multi_index([column.codes for column in columns], sizes)
    encoded = pc.dictionary_encode(pa.array(keys))
    parts = np.unravel_index(encoded.dictionary.to_numpy(), sizes)
    cells = [
        [column.cells[code] for code in part] for column, part in zip(columns, parts, strict=True)
    ]
    return Encoded(list(zip(*cells, strict=True)), encoded.indices.to_numpy())


def _tidied(cell: Any) -> Any:
    if isinstance(cell, datetime):
        return cell.date()
    if isinstance(cell, list | dict | bytes | bool):
        return str(cell)
    cell = trimmed(cell)
    if isinstance(cell, str) and ":" in cell and (found := _WITH_TIME.fullmatch(cell)):
        return found[1]
    # NaN is the one value that differs from itself.
    return "" if cell != cell else cell


def _dictionary_and_codes(array: pa.ChunkedArray) -> tuple[pa.Array, Codes]:
    encoded = pc.dictionary_encode(_without_times(array), null_encoding="encode")
    codes = np.concatenate([chunk.indices.to_numpy() for chunk in encoded.chunks])
    return encoded.chunks[-1].dictionary, codes


def _without_times(array: pa.ChunkedArray) -> pa.ChunkedArray:
    """Order lines may have millions of distinct timestamps, and have few distinct days."""
    if pa.types.is_timestamp(array.type):
        return pc.local_timestamp(array).cast(pa.date32())
    if pa.types.is_nested(array.type) or pa.types.is_null(array.type):
        return pa.chunked_array([[str(cell or "") for cell in array.to_pylist()]], pa.string())
    first = array[0].as_py()
    found = _WITH_TIME.fullmatch(first) if isinstance(first, str) else None
    if not found:
        return array
    lengths = pc.min_max(pc.binary_length(array)).as_py()
    if lengths["min"] == lengths["max"] and len(found[1]) == 10:
        return pc.binary_slice(array.cast(pa.binary()), 0, 10).cast(pa.string())
    return pc.replace_substring_regex(array, r"[ T]\d\d?:\d\d.*$", "")
