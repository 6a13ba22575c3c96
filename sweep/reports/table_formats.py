"""A table as CSV and as Markdown. In each, a user's text stays text."""

import re

from sweep.analysis.statistics import Estimate
from sweep.reports.table import Table, is_best, text
from sweep.support.wording import visible
from sweep.tables.writing import csv_bytes


def to_csv(table: Table) -> bytes:
    """With every digit, and each interval in a column of its own."""
    header, columns = [], []
    for name, cells in zip(table.header, table.columns(), strict=True):
        header.append(name)
        columns.append([cell.mean if isinstance(cell, Estimate) else cell for cell in cells])
        if any(isinstance(cell, Estimate) for cell in cells):
            header.append(f"{name}_ci95")
            columns.append([cell.margin if isinstance(cell, Estimate) else None for cell in cells])
    return csv_bytes(header, columns)


def to_markdown(table: Table) -> bytes:
    def escape(words: str) -> str:
        return re.sub(
            r"[\\`*\[\]<>|&~$]|\b_|_\b", r"\\\g<0>", visible(" ".join(words.splitlines()))
        )

    table = table.for_people()
    rule = ["---:" if numeric else "---" for numeric in table.numeric()]
    header = list(map(escape, table.header))
    rows = [
        [f"**{escape(text(cell))}**" if is_best(cell) else escape(text(cell)) for cell in row]
        for row in table.rows
    ]
    body = "\n".join(f"| {' | '.join(row)} |" for row in [header, rule, *rows])
    return f"**{escape(table.title)}**\n\n{body}\n\n{escape(table.note)}".strip().encode() + b"\n"
