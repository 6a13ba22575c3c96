"""A generated chain as tables."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from engine.core.streams import Streams
from engine.problems.placement.stages import UNLIMITED, Stage
from sweep.problems.placement.settings import PlacementSettings
from sweep.problems.written import WrittenInstance, of_two_tables


def write_instance(settings: PlacementSettings, streams: Streams) -> WrittenInstance:
    stages, arcs = settings.generated(streams)
    rows = list(map(_row, stages))
    tables: dict[str, dict[str, Sequence[Any]]] = {
        "stages.csv": {column: [row[column] for row in rows] for column in rows[0]},
        "arcs.csv": {"from": [arc[0] for arc in arcs], "to": [arc[1] for arc in arcs]},
    }
    return WrittenInstance(tables, of_two_tables("placement", *tables))


def _row(stage: Stage) -> dict[str, Any]:
    row = {name: None if value == UNLIMITED else value for name, value in asdict(stage).items()}
    if not stage.demand_std:
        row |= {"demand_std": None, "service_level": None}
    return {"stage": row.pop("name")} | row
