"""The wider survey of section 5.2."""

from collections.abc import Iterator
from dataclasses import replace

from sweep.analysis.dataset import Dataset
from sweep.reports import plots
from sweep.reports.document import Block, Figure
from sweep.reports.summary import summary_table
from sweep.studies.study import Study

NODES = "network.nodes"
_DEMAND = ("demand", "demand.shape", "demand.scale", "demand.mean", "demand.std")


def _present(data: Dataset) -> Iterator[Block]:
    panels = []
    for metric in ("fitness", "holdout_fill_rate"):
        lines = (
            plots.band(
                [cell[NODES] for cell in cells],
                [cell.estimate(metric) for cell in cells],
                name.replace("demand.", "").removeprefix("demand="),
            )
            for name, cells in data.grouped(_DEMAND).items()
        )
        panels.append(plots.panel("controlled nodes", metric, *lines))
    yield Figure("survey_by_size", "The GA's results by size and demand", panels)
    yield replace(summary_table(data), name="survey")


STUDIES = {
    "survey": Study(
        "The wider survey",
        "The paper gives neither the parameters nor the results of its survey. We take two "
        "settings of each distribution, on unrestricted networks over 50 periods; OUT, γ = 1, "
        "φ = 10.",
        (NODES, *_DEMAND),
        _present,
        default=False,
    )
}
