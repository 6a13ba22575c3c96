"""LaTeX tables, compiled on the narrowest usual page."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest

from sweep.analysis.statistics import Estimate
from sweep.reports.latex import to_latex
from sweep.reports.table import Best, Marked, Table
from sweep.reports.table_formats import to_csv, to_markdown
from tests.sweep.helpers import write

MEAN = Estimate(-0.5, 0.25, 3)
TEXTS = [
    *(
        r"[a]|<b> \input{x} $#~^",
        "* 50% & more_",
        "Łódź, İzmir, 東京 😀 ą ð « λ Ω ς",
        "a\x01b\udcff\n\nc",
    ),
    *("W" * 300, "/a/long/path" * 30, "many words " * 900, "--flag !`", ""),
]
MARKED = Table("t", "T", ["name", "mean"], [["a", Marked(Best(MEAN), "▲")], ["b", 2]], "A note.")
WIDE = Table(
    "wide",
    "Wide",
    ["nodes", "demand", *(f"holdout_holding_cost {n}" for n in range(17))],
    [[n // 3, "abc"[n % 3], Best(MEAN), *[Marked(MEAN, "▼")] * 16] for n in range(60)],
)
TABLES = [
    MARKED,
    WIDE,
    Table("short", "Short and wide", WIDE.header, WIDE.rows[:2]),
    Table("a b%é", TEXTS[0] + TEXTS[4], TEXTS[:5], [[text] * 5 for text in TEXTS], TEXTS[2]),
    Table("bold", "Bold", ["a", "b", "c"], [[Best(text)] * 3 for text in TEXTS[:6]]),
    Table("empty", "Empty", ["a"], []),
]


def test_the_best_is_bold_and_signs_are_for_people():
    assert to_csv(MARKED).decode().splitlines()[1] == "a,-0.5,0.25"
    assert "| **-0.500 ± 0.250 ▲** |" in to_markdown(MARKED).decode()
    latex = to_latex(MARKED).decode()
    assert r"\caption{T}\label{tab:t}" in latex and r"\textbf{$-$0.500 $\pm$ 0.250" in latex


def test_a_split_table_keeps_every_cell_and_repeats_what_names_its_rows():
    latex = to_latex(WIDE).decode()
    assert latex.count(r"$-$0.500") == 60 * 17
    assert latex.count("\n19 & c & ") == latex.count(r"\begin{longtable}") > 1


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="compiling needs pdflatex")
def test_any_table_fits_the_page_unscaled():
    body = "\n".join(to_latex(table).decode() for table in TABLES)
    start = r"\documentclass{article}\usepackage{booktabs,longtable}\begin{document}"
    write("all.tex", start + body + r"\end{document}")
    subprocess.run(["pdflatex", "-halt-on-error", "all.tex"], check=True, capture_output=True)
    log = Path("all.log").read_text(errors="replace")
    assert not re.findall("(?:Overfull|Float too large|Missing character).*", log)
    numbers = re.findall(r"newlabel\{tab:.*?\}\{\{(\d+)", Path("all.aux").read_text())
    assert sorted(numbers) == list("123456")
