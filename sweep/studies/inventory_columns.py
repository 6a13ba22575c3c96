"""The columns that the tables of all inventory studies have."""

from collections.abc import Mapping
from typing import Any

from sweep.analysis.dataset import CellResults


def scores(cell: CellResults, theirs: Mapping[str, Any]) -> dict[str, Any]:
    """An inventory cell's cost and fill rates, each beside the published one."""
    return {
        "n": len(cell.results),
        "cost": cell.estimate("holding_cost"),
        "published cost": theirs["cost"],
        "fill rate": cell.estimate("fill_rate"),
        "hold-out fill rate": cell.estimate("holdout_fill_rate"),
        "published fill rate": theirs.get("fill_rate"),
    }
