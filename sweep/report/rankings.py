"""Rankings as tables."""

from collections.abc import Sequence
from typing import Any

from sweep.analysis.ranking import Standing
from sweep.analysis.statistics import Contrast
from sweep.report.table import Number, Table

METHOD = (
    "Δ is the paired difference from the leader, d its effect size (Cohen's d_z), and p that of a "
    "two-sided paired t-test with Holm's correction. 'best' means ahead of every other at p < 0.05."
)


def contrast_columns(test: Contrast | None) -> dict[str, Any]:
    if test is None:
        return dict.fromkeys(["Δ", "d", "p"])
    return {"Δ": test.difference, "d": Number(test.effect, ".2f"), "p": Number(test.p, ".2g")}


def ranking_table(name: str, title: str, standings: Sequence[Standing]) -> Table:
    rows = [
        {"setting": each.setting, "n": each.fitness.n, "fitness": each.fitness}
        | contrast_columns(each.contrast)
        | {"verdict": each.verdict}
        for each in standings
    ]
    return Table.from_rows(name, title, rows, METHOD)
