"""A table as CSV, Markdown and LaTeX. In each, a user's text stays text."""

import re

from sweep.analysis.statistics import Estimate
from sweep.reports.table import Table
from sweep.tables.writing import csv_bytes

_LATEX = str.maketrans(
    {sign: f"\\{sign}" for sign in "&%$#_{}"}
    | {sign: f"{{{sign}}}" for sign in "[]*"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "\n": " ", "\r": " "}
    | {"±": r"$\pm$", "×": r"$\times$", "−": "$-$", "–": "--", "≥": r"$\geq$", "→": r"$\to$"}
    | {"γ": r"$\gamma$", "φ": r"$\varphi$", "δ": r"$\delta$", "Δ": r"$\Delta$", "η": r"$\eta$"}
)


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
    def escape(text: str) -> str:
        return re.sub(r"[\\`*\[\]<>|&~$]|\b_|_\b", r"\\\g<0>", " ".join(text.splitlines()))

    table = table.for_people()
    rule = ["---:" if numeric else "---" for numeric in table.numeric()]
    header, *rows = ([escape(cell) for cell in row] for row in [table.header, *table.text_rows()])
    body = "\n".join(f"| {' | '.join(row)} |" for row in [header, rule, *rows])
    return f"**{escape(table.title)}**\n\n{body}\n\n{escape(table.note)}".strip().encode() + b"\n"


def to_latex(table: Table) -> bytes:
    """Needs the booktabs and graphicx packages. A table too wide for the page is scaled down."""
    table = table.for_people()
    header, *rows = (
        " & ".join(cell.translate(_LATEX) for cell in row) + r" \\"
        for row in [table.header, *table.text_rows()]
    )
    alignment = "".join("r" if numeric else "l" for numeric in table.numeric())
    lines = [
        r"\begin{table}",
        r"\centering",
        rf"\caption{{{f'{table.title}. {table.note}'.strip().translate(_LATEX)}}}",
        r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
        rf"\begin{{tabular}}{{{alignment}}}",
        *(r"\toprule", header, r"\midrule", *rows, r"\bottomrule"),
        r"\end{tabular}}",
        r"\end{table}",
    ]
    return "\n".join(lines).encode() + b"\n"
