"""A stored result against the same trial's new one, bit for bit."""

import json
import re
from collections.abc import Collection
from typing import Any

from engine.core.search import NO_TIME_FOR_PROOF
from sweep.core.keys import is_path
from sweep.core.result import KEPT_COLUMNS, Result
from sweep.tasks.program import MEASURED

_SECONDS = re.compile(r"(?i)(.*[._])?seconds")
_LIKE_A_TIME = re.compile(r"(?i)(.*[._])?((run|cpu|wall)?time|duration|elapsed|secs|ms)")
# Every trial has these, so they are no proof that anything was compared.
_BOOKKEEPING = ("trial", "status", "evaluations", "steps", "timed_out")
_SETTINGS = "settings."


def columns(result: Result) -> dict[str, str]:
    """What it found, by column, each as a text that tells any two numbers apart."""
    values: dict[str, Any] = {"trial": result.trial, "status": result.status}
    values |= {name: float(value) for name, value in result.metrics.items()} | result.texts
    curve = [list(map(float, point)) for point in result.curve]
    lists = {"solution": list(map(float, result.solution)), "curve": curve}
    values |= {name: value for name, value in lists.items() if value}
    for name, table in result.tables.items():
        values |= {f"tables.{name}.{column}": cells for column, cells in table.items()}
    values |= {f"{KEPT_COLUMNS['logged']}.{name}": each for name, each in result.logged.items()}
    values |= {KEPT_COLUMNS[name]: v for name, v in result.kept().items() if name != "logged"}
    return {name: json.dumps(value, sort_keys=True) for name, value in values.items()}


def differing(stored: Result, new: Result, is_same_release: bool) -> dict[str, tuple[str, str]]:
    """By column, the stored value and the new one. A later release may report more."""
    before, after = columns(stored), columns(new)
    for key in stored.settings.keys() & new.settings.keys():
        if not (is_path(key) or key in ("program", "program.digest")):
            before[_SETTINGS + key] = json.dumps(stored.settings[key])
            after[_SETTINGS + key] = json.dumps(new.settings[key])
    names = before | after if is_same_release else before
    pairs = {name: (before.get(name, "none"), after.get(name, "none")) for name in names}
    return {name: pair for name, pair in pairs.items() if pair[0] != pair[1]}


def measured(stored: Result, new: Result) -> set[str]:
    """The columns that tell of the machine, and not of the trial."""
    names = set(filter(_SECONDS.fullmatch, columns(stored) | columns(new)))
    names |= set(MEASURED) if "program" in stored.settings else set()
    # Whether a bound is proven in time is up to the machine too.
    names |= {"bound", "gap"} if NO_TIME_FOR_PROOF in [*stored.notes, *new.notes] else set()
    return with_fitness(names, new)


def with_fitness(names: Collection[str], result: Result) -> set[str]:
    return {*names, *["fitness"] * (result.fitness_from in names)}


def may_be_times(names: Collection[str]) -> set[str]:
    return set(filter(_LIKE_A_TIME.fullmatch, names))


def has_findings(result: Result, times: Collection[str]) -> bool:
    return bool(columns(result).keys() - {*times, *_BOOKKEEPING, KEPT_COLUMNS["artifacts"]})
