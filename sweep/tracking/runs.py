"""A result as an MLflow run's parameters, metrics and tags, and back."""

import json
import re
import zlib
from base64 import b64decode, b64encode
from collections.abc import Mapping
from functools import lru_cache
from itertools import count, takewhile
from typing import Any, NamedTuple

from sweep.core.result import Result
from sweep.core.trial import show

CURVE_METRIC = "best_fitness"
# An experiment's tags: campaign.json, and the trials that have runs but are not in the store.
MANIFEST_TAG, ABSENT_TAG = "stocksweep.campaign", "stocksweep.absent"
# Marks the run of a forgotten trial. Restoring an experiment restores its deleted runs too.
FORGOTTEN_TAG = "stocksweep.forgotten"
# A trial that is run again may leave pieces of these behind.
REWRITTEN_TAGS = ("error", "record")

_CURVE_POINTS = 16
_MOST_TABLE_CHARACTERS = 100_000
# The sizes of MLflow's columns.
_NAME_LENGTH, _TAG_LENGTH, _PARAMETER_LENGTH = 250, 5000, 6000


class RunData(NamedTuple):
    """All that is written for one trial."""

    trial: str
    name: str
    status: str
    started: int
    ended: int
    parameters: dict[str, str]
    # By name and step. Each metric's steps are in order.
    metrics: dict[tuple[str, int], float]
    tags: dict[str, str]


class StoredRun(NamedTuple):
    """All that is read for one trial."""

    status: str
    started: int
    replicate: int
    tags: Mapping[str, str]


def to_run(result: Result) -> RunData:
    settings = result.settings | {"replicate": result.replicate}
    number = f" #{result.replicate}"
    return RunData(
        trial=result.trial,
        name=_storable(result.label)[: _NAME_LENGTH - len(number)] + number,
        status=result.status.upper(),
        started=result.started,
        ended=result.started + int(1000 * result.metrics["seconds"]),
        parameters={_key(key): _parameter(show(value)) for key, value in settings.items()},
        metrics=_metrics(result),
        tags=_tags(result),
    )


def _metrics(result: Result) -> dict[tuple[str, int], float]:
    """The curve is thinned, because each point costs MLflow a row."""
    points = {(_key(name), 0): float(value) for name, value in result.metrics.items()}
    if result.curve:
        spacing = (len(result.curve) - 1) / (_CURVE_POINTS - 1)
        for point in range(_CURVE_POINTS):
            step, _, fitness = result.curve[round(point * spacing)]
            points[CURVE_METRIC, step] = fitness
        points[CURVE_METRIC, int(result.metrics["steps"])] = result.metrics["fitness"]
    return points


def _tags(result: Result) -> dict[str, str]:
    """Tags, and not artifacts, whose absolute paths break when the folder moves."""
    fields = ("cell", "label", "settings", "metrics", "curve", "notes")
    exact = {name: getattr(result, name) for name in fields}
    exact |= {name: value for name in ("texts", "fitness_from") if (value := getattr(result, name))}
    record = json.dumps(exact | {"tables": result.tables})
    is_long = len(record) > _MOST_TABLE_CHARACTERS
    if is_long and len(json.dumps(result.tables)) > _MOST_TABLE_CHARACTERS:
        record = json.dumps(exact | {"tables": {}})
    return (
        {"trial": result.trial, "version": result.version, "commit": result.commit}
        | {"mlflow.source.git.commit": result.commit}
        | _split_tag("solution", json.dumps(result.solution) if result.solution else "")
        | _split_tag("error", _storable(result.error or ""))
        | _split_tag("record", record)
    )


def to_result(run: StoredRun) -> Result:
    record: dict[str, Any] = json.loads(_join_tag("record", run.tags))
    record["curve"] = [tuple(point) for point in record["curve"]]
    return Result(
        **record,
        trial=run.tags["trial"],
        replicate=run.replicate,
        status="finished" if run.status == "FINISHED" else "failed",
        started=run.started,
        error=_join_tag("error", run.tags) or None,
        solution=json.loads(_join_tag("solution", run.tags) or "[]"),
        version=run.tags["version"],
        commit=run.tags["commit"],
    )


def pack(name: str, text: str) -> dict[str, str]:
    """A long text as an experiment's tags."""
    # The full stop marks the end, before any pieces of an earlier, longer value.
    return _split_tag(name, b64encode(zlib.compress(text.encode())).decode() + ".")


def unpack(name: str, tags: Mapping[str, str]) -> str:
    packed = _join_tag(name, tags).partition(".")[0]
    return zlib.decompress(b64decode(packed)).decode() if packed else ""


def _split_tag(name: str, text: str) -> dict[str, str]:
    """Text of any length, as the tags `name`, `name.1`, `name.2`..."""
    starts = range(0, len(text), _TAG_LENGTH)
    return {_piece(name, n): text[at : at + _TAG_LENGTH] for n, at in enumerate(starts)}


def _join_tag(name: str, stored: Mapping[str, str]) -> str:
    pieces = takewhile(stored.__contains__, (_piece(name, number) for number in count()))
    return "".join(stored[piece] for piece in pieces)


def _piece(name: str, number: int) -> str:
    return f"{name}.{number}" if number else name


@lru_cache(maxsize=4096)
def _key(name: str) -> str:
    # MLflow also refuses a key that would be a relative path.
    return re.sub(r"[^\w. -]|^\.", "_", name)[:_NAME_LENGTH] or "_"


@lru_cache(maxsize=4096)
def _parameter(text: str) -> str:
    return _storable(text)[:_PARAMETER_LENGTH]


def _storable(text: str) -> str:
    """PostgreSQL's text holds neither NUL nor half of a surrogate pair."""
    return text.replace("\0", "\ufffd").encode(errors="replace").decode()
