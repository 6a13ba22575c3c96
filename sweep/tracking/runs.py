"""A result as an MLflow run's parameters, metrics and tags, and back."""

import json
import re
from collections.abc import Mapping
from itertools import count, takewhile
from typing import TYPE_CHECKING, Any

import numpy as np

from sweep.core.result import Result
from sweep.core.trial import show

if TYPE_CHECKING:
    from mlflow.entities import Run

CURVE_METRIC = "best_fitness"
_CURVE_POINTS = 16
_TAG_LENGTH = 5000
_MOST_TABLE_CHARACTERS = 100_000


def parameters(result: Result) -> dict[str, str]:
    values = result.settings | {"replicate": result.replicate}
    return {_key(key): show(value) for key, value in values.items()}


def metrics(result: Result) -> list[tuple[str, float, int]]:
    """(name, value, step). The curve is thinned: each point costs MLflow a row."""
    points = [(_key(name), float(value), 0) for name, value in result.metrics.items()]
    if result.curve:
        kept = np.linspace(0, len(result.curve) - 1, _CURVE_POINTS).round().astype(int)
        curve = {result.curve[index][0]: result.curve[index][2] for index in kept}
        curve[int(result.metrics["steps"])] = result.metrics["fitness"]
        points += [(CURVE_METRIC, fitness, step) for step, fitness in curve.items()]
    return points


def tags(result: Result) -> dict[str, str]:
    """Tags, and not artifacts, whose absolute paths break when the folder moves."""
    tables = json.dumps(result.tables)
    exact = {
        "cell": result.cell,
        "label": result.label,
        "settings": result.settings,
        "metrics": result.metrics,
        "curve": result.curve,
        "notes": result.notes,
        "tables": result.tables if len(tables) <= _MOST_TABLE_CHARACTERS else {},
    }
    return (
        {"version": result.version, "mlflow.source.git.commit": result.commit}
        | {"commit": result.commit}
        | split_tag("solution", json.dumps(result.solution) if result.solution else "")
        | split_tag("error", result.error or "")
        | split_tag("record", json.dumps(exact))
    )


def to_result(run: "Run") -> Result:
    stored = run.data.tags
    record: dict[str, Any] = json.loads(join_tag("record", stored))
    record["curve"] = [tuple(point) for point in record["curve"]]
    return Result(
        **record,
        trial=stored["trial"],
        replicate=int(run.data.params["replicate"]),
        status="finished" if run.info.status == "FINISHED" else "failed",
        started=run.info.start_time,
        error=join_tag("error", stored) or None,
        solution=json.loads(join_tag("solution", stored) or "[]"),
        version=stored["version"],
        commit=stored["commit"],
    )


def split_tag(name: str, text: str) -> dict[str, str]:
    """Text of any length, as the tags `name`, `name.1`, `name.2`..."""
    starts = range(0, len(text), _TAG_LENGTH)
    return {_piece(name, n): text[at : at + _TAG_LENGTH] for n, at in enumerate(starts)}


def join_tag(name: str, stored: Mapping[str, str]) -> str:
    pieces = takewhile(stored.__contains__, (_piece(name, number) for number in count()))
    return "".join(stored[piece] for piece in pieces)


def _piece(name: str, number: int) -> str:
    return f"{name}.{number}" if number else name


def _key(name: str) -> str:
    return re.sub(r"[^\w. -]", "_", name)
