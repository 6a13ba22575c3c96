"""A table as LaTeX that fits a page unscaled: text wraps, and wide and long tables are split."""

import math
import re
import textwrap
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from sweep.reports.latex_text import LONGEST_WORD, escaped, width
from sweep.reports.table import Table, is_best, text

# In points: the line of the class `article`, which is the narrowest, and the gap between columns.
_LINE, _GAP = 345.0, 8.0
_LINES_ON_A_PAGE, _LINES_IN_A_ROW = 42, 16
# Text is not wrapped more narrowly than this.
_NARROWEST_TEXT = 72.0


class _Column(NamedTuple):
    heading: str
    # Each cell's text, and whether it is bold.
    cells: list[tuple[str, bool]]
    is_numeric: bool
    # Its width when it wraps as much as it may, and when it does not wrap.
    least: float
    most: float


def to_latex(table: Table) -> bytes:
    """Needs the package booktabs, and longtable if it is longer than a page."""
    table = table.for_people()
    columns = _columns(table)
    parts = [(part, _widths(part)) for part in _parts(columns)]
    caption = rf"\caption{{{escaped(table.title)}}}\label{{tab:{_label(table.name)}}}"
    note = [rf"\par\smallskip{{\raggedright\noindent {escaped(table.note)}\par}}"] * bool(
        table.note
    )
    size = rf"\footnotesize\setlength{{\tabcolsep}}{{{_GAP / 2:g}pt}}"
    lines = (
        sum(_height(*part) + 2 for part in parts) + 1.3 * width(table.title + table.note) / _LINE
    )
    if lines <= _LINES_ON_A_PAGE:
        body = [line for part in parts for line in (r"\par\medskip", *_tabular(*part))]
        start = [r"% Needs \usepackage{booktabs}.", r"\begin{table}[htbp]", r"\centering"]
        whole = [*start, caption, size, *body, *note, r"\end{table}"]
    else:
        body = [line for n, part in enumerate(parts) for line in _long(*part, "" if n else caption)]
        start = [r"% Needs \usepackage{booktabs,longtable}.", r"\begingroup"]
        whole = [*start, size + r"\setlength{\LTcapwidth}{\linewidth}", *body, *note, r"\endgroup"]
    return "\n".join(whole).encode() + b"\n"


def _label(name: str) -> str:
    return re.sub(r"[^A-Za-z0-9_.-]", lambda found: f"-{ord(found[0]):x}", name)


def _columns(table: Table) -> list[_Column]:
    columns = []
    for index, (heading, is_numeric) in enumerate(zip(table.header, table.numeric(), strict=True)):
        cells = [(text(row[index]), is_best(row[index])) for row in table.rows]
        widest = max((width(*cell) for cell in set(cells)), default=0.0)
        word = min(max(map(width, heading.split()), default=0.0), LONGEST_WORD)
        # A number stays on one line.
        least = max(word, min(widest, _NARROWEST_TEXT * (1.6 if is_numeric else 1.05)), 5.0)
        least = max(least, min(width(heading) / 6, _NARROWEST_TEXT))
        columns.append(
            _Column(heading, cells, is_numeric, least, max(least, widest, width(heading)))
        )
    return columns


def _span(widths: Sequence[float]) -> float:
    return sum(widths) + _GAP * (len(widths) - 1)


def _parts(columns: Sequence[_Column]) -> list[list[_Column]]:
    """As few as fit the line, of about equal size. Each repeats the columns that name the rows."""
    keys = list(columns[: _count_keys(columns)])

    def filled(most: int) -> list[list[_Column]]:
        parts = [list(keys)]
        for column in columns[len(keys) :]:
            is_full = len(parts[-1]) - len(keys) == most
            if is_full or _span([each.least for each in (*parts[-1], column)]) > _LINE:
                parts.append(list(keys))
            parts[-1].append(column)
        return parts

    fewest = filled(len(columns))
    even = filled(math.ceil((len(columns) - len(keys)) / len(fewest)))
    return [part for part in (even if len(even) == len(fewest) else fewest) if part]


def _count_keys(columns: Sequence[_Column]) -> int:
    """The first columns that tell the rows apart, as far as they leave room for others."""
    for count in range(1, len(columns)):
        rows = list(zip(*(column.cells for column in columns[:count]), strict=True))
        is_last = _span([column.least for column in columns[: count + 1]]) > 0.62 * _LINE
        if is_last or len(set(rows)) == len(rows):
            return count
    return len(columns)


def _widths(part: Sequence[_Column]) -> list[float]:
    """The room that is left goes to the columns in proportion to what they lack."""
    spare = _LINE - _span([column.least for column in part])
    share = min(1.0, spare / (sum(column.most - column.least for column in part) or 1))
    return [c.most if share == 1 else c.least + share * (c.most - c.least) for c in part]


def _height(part: Sequence[_Column], widths: Sequence[float]) -> int:
    columns = (
        [1 if width(*cell) <= room else math.ceil(1.3 * width(*cell) / room) for cell in cells]
        for column, room in zip(part, widths, strict=True)
        for cells in [[(column.heading, False), *column.cells[:_LINES_ON_A_PAGE]]]
    )
    return sum(map(max, zip(*columns, strict=True)))


def _tabular(part: Sequence[_Column], widths: Sequence[float]) -> list[str]:
    header, *rows = _rows(part, widths)
    start = rf"\begin{{tabular}}{{{_alignment(part, widths)}}}"
    return [start, r"\toprule", header, r"\midrule", *rows, r"\bottomrule", r"\end{tabular}"]


def _long(part: Sequence[_Column], widths: Sequence[float], caption: str) -> list[str]:
    """A part without a caption continues the one before it, under the same number."""
    header, *rows = _rows(part, widths)
    head = [r"\toprule", header, r"\midrule"]
    return [
        *([] if caption else [r"\addtocounter{table}{-1}"]),
        rf"\begin{{longtable}}{{{_alignment(part, widths)}}}",
        *([caption + r"\\", *head, r"\endfirsthead"] if caption else []),
        *(*head, r"\endhead", r"\bottomrule", r"\endfoot", *rows, r"\end{longtable}"),
    ]


def _alignment(part: Sequence[_Column], widths: Sequence[float]) -> str:
    kinds = (
        f"p{{{math.floor(10 * room) / 10}pt}}" if room < column.most else "lr"[column.is_numeric]
        for column, room in zip(part, widths, strict=True)
    )
    return f"@{{}}{''.join(kinds)}@{{}}"


def _rows(part: Sequence[_Column], widths: Sequence[float]) -> Iterator[str]:
    """A page cannot break within a row, so a very long cell runs on in further rows."""
    wraps = [room < column.most for column, room in zip(part, widths, strict=True)]
    end = r" \tabularnewline" if wraps[-1] else r" \\"
    headings = [(column.heading, False) for column in part]
    for number, row in enumerate([headings, *zip(*(c.cells for c in part), strict=True)]):
        pieces = [
            _pieces(words, room) if number else [words]
            for (words, _), room in zip(row, widths, strict=True)
        ]
        for line in range(max(map(len, pieces))):
            cells = (
                _cell("".join(each[line : line + 1]), is_bold, column.is_numeric, is_wrapped)
                for each, (_, is_bold), column, is_wrapped in zip(
                    pieces, row, part, wraps, strict=True
                )
            )
            yield " & ".join(cells) + end


def _pieces(words: str, room: float) -> list[str]:
    count = width(words) / (room * _LINES_IN_A_ROW)
    return textwrap.wrap(words, math.ceil(len(words) / count)) if count > 1 else [words]


def _cell(words: str, is_bold: bool, is_numeric: bool, is_wrapped: bool) -> str:
    code = escaped(re.sub(r"^-(?=\d)", "−", words) if is_numeric else words)
    if is_bold:
        code = rf"\textbf{{{code}}}"
    return rf"\ragged{'left' if is_numeric else 'right'} {code}" if is_wrapped else code
