"""The table that papers print: instances by settings, with the signs of a rank test."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from statistics import fmean
from typing import Any

import numpy as np

from sweep.analysis.baseline import Versus
from sweep.analysis.dataset import CellResults
from sweep.analysis.scores import final_fitness, scores_on_instance
from sweep.analysis.signed_ranks import fewest_pairs, signs_against
from sweep.reports.document import Attachment, Block
from sweep.reports.naming import Names
from sweep.reports.table import Best, Marked, Number, Table
from sweep.reports.versus import key_columns

_SIGNS = {1: "+", 0: "≈", -1: "−"}
_WORDS = {1: "win", 0: "tie", -1: "loss"}
_MOST_ROWS, _MOST_SETTINGS = 30, 8


def paper_table(
    instances: Sequence[Sequence[CellResults]], versus: Sequence[Versus], names: Names
) -> Iterator[Block]:
    cells = [cell for each in instances for cell in each]
    signs = _signs(instances, {each.baseline_cell for each in versus})
    settings = list(dict.fromkeys(map(names.setting, sorted(cells, key=names.setting_order))))
    keys = names.data.instance_axes
    rows = [_row(each, signs, names) for each in instances]
    if signs and keys:
        rows.append({keys[0]: "wins/ties/losses"} | _totals(signs, names))
    extra = [f"{name} {part}" for name in settings for part in ("deviation", "sign")]
    header = [*keys, *settings, *extra]
    draws = max(len({cell.sample_of(run) for run in cell.trials()}) for cell in cells)
    baseline = names.setting(versus[0].baseline_cell) if signs else ""
    table = Table(
        "comparison",
        f"Final {names.metric} of each setting on each instance",
        header,
        [[row.get(key) for key in header] for row in rows],
        _note("runs" if cells[0].by_run else "replicates", draws, len(settings), baseline, names),
        headings=names.headings(keys),
        file_only=set(extra),
    )
    if len(instances) > _MOST_ROWS or len(settings) > _MOST_SETTINGS:
        yield Attachment(table)
        return
    yield table
    if signs:
        yield (
            "The signs ask whether a setting usually comes out ahead, as journals expect. The "
            "verdicts at the top are about its mean gain, and are this report's answer."
        )


def _signs(
    instances: Sequence[Sequence[CellResults]],
    baselines: set[CellResults],
) -> dict[CellResults, int]:
    signs: dict[CellResults, int] = {}
    for cells in instances:
        base, *others = sorted(cells, key=lambda cell: cell not in baselines)
        if base in baselines:
            first, *rest = scores_on_instance([base, *others], final_fitness)
            signs |= zip(others, signs_against(first, rest), strict=True)
    return signs


def _row(
    cells: Sequence[CellResults],
    signs: Mapping[CellResults, int],
    names: Names,
) -> dict[str, Any]:
    row: dict[str, Any] = key_columns({key: cells[0][key] for key in names.data.instance_axes})
    values = {cell: list(cell.values().values()) for cell in cells}
    means = {cell: fmean(each or [math.nan]) for cell, each in values.items()}
    best = max((means[cell] for cell in cells if not cell.failed), default=math.nan)
    for cell, each in values.items():
        name, sign, style = names.setting(cell), signs.get(cell), _style(means[cell])
        mean = Number(names.data.goal.sign * means[cell] + 0.0, style)
        marks = ["†"] * bool(cell.failed)
        if len(each) > 1:
            row[f"{name} deviation"] = deviation = float(np.std(each, ddof=1))
            marks.insert(0, f"± {deviation:{style}}")
        if sign is not None:
            row[f"{name} sign"] = _WORDS[sign]
            marks.append(_SIGNS[sign])
        is_best = means[cell] == best and not cell.failed
        row[name] = Marked(Best(mean) if is_best else mean, " ".join(marks))
    return row


def _style(mean: float) -> str:
    """Four digits."""
    if not mean or not math.isfinite(mean):
        return ".4g"
    power = math.floor(math.log10(abs(mean)))
    return f",.{max(3 - power, 0)}f" if -3 <= power < 9 else ".3e"


def _totals(signs: Mapping[CellResults, int], names: Names) -> dict[str, Any]:
    counts = Counter((names.setting(cell), sign) for cell, sign in signs.items())
    row: dict[str, Any] = {}
    for name, _ in counts:
        total = "/".join(str(counts[name, sign]) for sign in _SIGNS)
        row |= {name: Marked("", total), f"{name} sign": total}
    return row


def _note(unit: str, draws: int, settings: int, baseline: str, names: Names) -> str:
    note = f"Mean ± standard deviation over {unit}, with the best mean in bold."
    if names.data.failures():
        note += " † leaves out failed runs, and is never bold. The test puts those last."
    if not baseline:
        return f"{note} For the signs of a rank test, add --baseline KEY=VALUE."
    note += (
        f" +, ≈ and − are a win, a tie and a loss against “{baseline}” in Wilcoxon's signed-rank "
        f"test of paired {unit}, at 5% with Holm's correction on each instance."
    )
    if draws < (needed := fewest_pairs(settings - 1)):
        note += f" That test needs {needed} {unit} to find anything, so here all are ties."
    return note
