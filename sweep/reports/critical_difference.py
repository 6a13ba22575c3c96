"""Mean ranks as a table, and as the critical-difference plot of Demšar (2006)."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from matplotlib.ticker import MaxNLocator

from sweep.analysis.dataset import CellResults
from sweep.analysis.friedman import RankTest
from sweep.reports.document import Attachment, Block, Figure
from sweep.reports.naming import Names
from sweep.reports.plots import INK, wrapped
from sweep.reports.table import Best, Number, Table

# The height of a bar's row, as a share of a name's.
_BAR = 0.4


def rank_blocks(
    test: RankTest, blocks: str, settings: Sequence[CellResults], names: Names
) -> Iterator[Block]:
    ranked = sorted(zip(test.ranks.tolist(), settings, strict=True), key=lambda each: each[0])
    p = f"= {test.p:.2g}" if test.p >= 1e-6 else "< 0.000001"
    note = (
        f"Ranks by the final {names.metric} in {blocks}. "
        f"Friedman's χ² is {test.statistic:,.2f}, and p {p}. "
        f"Nemenyi's critical difference at 5% is {test.critical_difference:.2f}."
    )
    if test.is_widened:
        note += " These allow for the instances of one replicate sharing their random numbers."
    rows = [
        [names.setting(cell), Best(shown) if rank == ranked[0][0] else shown]
        for rank, cell in ranked
        for shown in [Number(rank, ".2f")]
    ]
    table = Table("mean_ranks", "Mean ranks", ["setting", "mean rank"], rows, note)
    note += (
        " A bar joins settings whose ranks do not tell them apart. This compares all pairs by "
        "their order alone, so it is no verdict on how much a setting gains."
    )
    labels = [(rank, wrapped(names.setting(c), 40, 1), names.colour(c)) for rank, c in ranked]
    height = 0.8 + 0.22 * (math.ceil(len(ranked) / 2) + _BAR * len(test.groups()) + 2)
    width = 5 + 0.12 * max(len(name) for _, name, _ in labels)
    draw = partial(_draw, test=test, labels=labels)
    yield Figure("critical_difference", "Mean ranks", [draw], note, (width, height))
    yield Attachment(table)


def _draw(axes: Any, test: RankTest, labels: Sequence[tuple[float, str, str]]) -> None:
    """The better half is named on the left, and the worse on the right."""
    count, groups = len(labels), test.groups()
    half, margin, top = math.ceil(count / 2), 0.03 * (count - 1), 1 + _BAR * len(groups)
    for place, (rank, name, colour) in enumerate(labels):
        is_left = place < half
        y = top + (place if is_left else count - 1 - place)
        edge = 1 - margin if is_left else count + margin
        axes.plot([rank, rank, edge], [0, y, y], color=colour, linewidth=1.2, clip_on=False)
        side = {"ha": "right" if is_left else "left", "va": "center"}
        offset = (-4 if is_left else 4, 0)
        axes.annotate(
            f"{name} ({rank:.2f})",
            (edge, y),
            offset,
            textcoords="offset points",
            annotation_clip=False,
            **side,
        )
    for row, ends in enumerate(groups, 1):
        bar = {"linewidth": 3, "solid_capstyle": "round", "clip_on": False}
        axes.plot(ends, [_BAR * row] * 2, color=INK, **bar)
    y, critical = top + half + 0.3, test.critical_difference
    if critical <= count - 1:
        axes.plot([1, 1 + critical], [y, y], color=INK, marker="|", linewidth=1, clip_on=False)
    axes.text(1, y + 0.3, f"critical difference {critical:.2f}", va="top", size=8)
    axes.set(xlim=(1, count), ylim=(y + 1, 0), yticks=[], xlabel="mean rank (1 is best)")
    axes.xaxis.set(ticks_position="top", label_position="top")
    axes.xaxis.set_major_locator(MaxNLocator(16, integer=True))
    axes.spines[["left", "bottom"]].set_visible(False)
    axes.spines["top"].set_visible(True)
    axes.grid(visible=False)
