"""A result as an MLflow run's parameters, metrics and tags, and back."""

import json
import posixpath
import re
import zlib
from base64 import b64decode, b64encode
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import count, takewhile
from pathlib import Path
from typing import Any, NamedTuple

from sweep.core.result import RETURNED, Result
from sweep.core.trial import show
from sweep.support.files import digest
from sweep.support.wording import trial_name
from sweep.tracking.environment import user_name

CURVE_METRIC = "best_fitness"
# An experiment's tags: campaign.json, and the trials that have runs but are not in the store.
MANIFEST_TAG, ABSENT_TAG = "stocksweep.campaign", "stocksweep.absent"
# Marks the run of a forgotten trial. Restoring an experiment restores its deleted runs too.
FORGOTTEN_TAG = "stocksweep.forgotten"
# An experiment's tag: the digest of what the store held when MLflow last had all of it.
COMPLETE_TAG = "stocksweep.complete"

# A trial's own tag of such a name gets `RETURNED` before it.
_OUR_TAGS = re.compile(
    r"trial|version|commit|(solution|error|record)(\..*)?|stocksweep\..*|mlflow\.(?!note\.content$).*"
)

_CURVE_POINTS, _LOGGED_POINTS = 16, 1000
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
    # The files that the trial's own code kept.
    folder: Path | None = None


class StoredRun(NamedTuple):
    """All that is read for one trial."""

    status: str
    started: int
    replicate: int
    tags: Mapping[str, str]


def to_run(result: Result) -> RunData:
    settings = {key: show(value) for key, value in result.settings.items()}
    settings["replicate"] = str(result.replicate)
    if result.run:
        settings["run"] = str(result.run)
    settings = _united(settings, result.parameters)
    number = trial_name("", result.replicate, result.run)
    return RunData(
        trial=result.trial,
        name=_storable(result.label)[: _NAME_LENGTH - len(number)] + number,
        status=result.status.upper(),
        started=result.started,
        ended=result.started + int(1000 * result.metrics["seconds"]),
        parameters={key: _parameter(settings[name]) for name, key in _keys(settings).items()},
        metrics=_metrics(result),
        tags=_own_tags(result) | _tags(result),
        # A user may have deleted the files, to free space.
        folder=result.folder if result.folder and result.folder.is_dir() else None,
    )


def _metrics(result: Result) -> dict[tuple[str, int], float]:
    """The curve is thinned, because each point costs MLflow a row."""
    names = [*result.metrics, *result.logged]
    keys = _keys(names, taken=[CURVE_METRIC] if result.curve else [])
    points = {
        (keys[name], 0): float(value)
        for name, value in result.metrics.items()
        if name not in result.logged
    }
    for name, curve in result.logged.items():
        points |= {(keys[name], step): value for step, value in _thinned(curve, _LOGGED_POINTS)}
        # MLflow shows the value of the highest step, and that must be the one that was returned.
        step, value = curve[-1]
        if repr(returned := result.metrics.get(name, value)) != repr(value):
            points[keys[name], step + 1] = returned
    if result.curve:
        for step, _, fitness in _thinned(result.curve, _CURVE_POINTS):
            points[CURVE_METRIC, step] = fitness
        points[CURVE_METRIC, int(result.metrics["steps"])] = result.metrics["fitness"]
    return points


def _thinned(points: Sequence[Any], most: int) -> Sequence[Any]:
    if len(points) <= most:
        return points
    spacing = (len(points) - 1) / (most - 1)
    return [points[round(number * spacing)] for number in range(most)]


def _own_tags(result: Result) -> dict[str, str]:
    """The tags that the trial set, and the texts that it returned."""
    own = _united(result.tags, result.texts)
    clashing = {RETURNED + name: own.pop(name) for name in list(own) if _OUR_TAGS.fullmatch(name)}
    named = _united(own, clashing)
    return {key: _storable(named[name])[:_TAG_LENGTH] for name, key in _keys(named).items()}


def _united(first: Mapping[str, str], second: Mapping[str, str]) -> dict[str, str]:
    """Where a name has two values, the second gets `RETURNED` before it."""
    both = dict(first)
    for name, value in second.items():
        key = name
        while both.get(key, value) != value:
            key = RETURNED + key
        both[key] = value
    return both


def _tags(result: Result) -> dict[str, str]:
    """Tags, and not artifacts, whose absolute paths break when the folder moves."""
    fields = ("cell", "label", "settings", "metrics", "curve", "notes")
    exact = {name: getattr(result, name) for name in fields}
    optional = ("texts", "fitness_from", "run")
    exact |= {name: value for name in optional if (value := getattr(result, name))}
    exact |= result.kept()
    record = json.dumps(exact | {"tables": result.tables})
    is_long = len(record) > _MOST_TABLE_CHARACTERS
    if is_long and len(json.dumps(result.tables)) > _MOST_TABLE_CHARACTERS:
        record = json.dumps(exact | {"tables": {}})
    return (
        {"trial": result.trial, "version": result.version, "commit": result.commit}
        | {"mlflow.source.git.commit": result.commit, "mlflow.user": user_name()}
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


def _keys(names: Iterable[str], taken: Sequence[str] = ()) -> dict[str, str]:
    """A key that MLflow takes for each name. A name that had to change never displaces another."""
    keys = {name: RETURNED * (_key(name) in taken) + _key(name) for name in names}
    if len(set(keys.values())) < len(keys):
        uses = Counter(keys.values())
        for name, key in keys.items():
            if uses[key] > 1 and key != name:
                keys[name] = f"{key[: _NAME_LENGTH - 9]}_{digest(name)[:8]}"
    return keys


@lru_cache(maxsize=4096)
def _key(name: str) -> str:
    key = re.sub(r"[^\w./: -]|^\.", "_", name)[:_NAME_LENGTH] or "_"
    # MLflow also refuses a key that, read as a path, has a shorter spelling or leads elsewhere.
    is_plain = posixpath.normpath(key) == key and not key.startswith("/")
    return key if is_plain else key.replace("/", "_")


@lru_cache(maxsize=4096)
def _parameter(text: str) -> str:
    return _storable(text)[:_PARAMETER_LENGTH]


def _storable(text: str) -> str:
    """PostgreSQL's text holds neither NUL nor half of a surrogate pair."""
    return text.replace("\0", "\ufffd").encode(errors="replace").decode()
