"""A campaign's searches in IOHprofiler's format, which IOHanalyzer and iohinspector read."""

import json
import math
from collections.abc import Iterator, Sequence
from typing import Any

from sweep.analysis.dataset import CellResults, Dataset
from sweep.core.result import Result
from sweep.reports.naming import Names
from sweep.support.errors import InputError
from sweep.support.log import log
from sweep.support.wording import counted

# The release of IOHexperimenter whose files these follow.
_FORMAT = "0.3.18"


def ioh_files(data: Dataset) -> Iterator[tuple[str, bytes]]:
    """By path. A setting is an algorithm, an instance a function, and a replicate its instance."""
    finished = data.finished()
    if not any(map(_course, finished)):
        raise InputError(
            f"--format ioh: no trial of {data.name} has recorded the course of a search. "
            "Leave out --format to export its results as CSV."
        )
    if lacking := len(data.failures()) + sum(not _course(result) for result in finished):
        log.warning(f"Left out {counted(lacking, 'trial')} that failed, or recorded no search.")
    names, folders = Names(data), dict[str, str]()
    for number, cells in enumerate(data.grouped(data.instance_axes).values(), 1):
        for cell in cells:
            name = names.setting(cell)
            folder = folders.setdefault(name, f"algorithm_{len(folders) + 1}")
            for path, text in _files_of_cell(data, cell, name, number):
                yield f"{folder}/{path}", text.encode()


def _files_of_cell(
    data: Dataset, cell: CellResults, name: str, function: int
) -> Iterator[tuple[str, str]]:
    by_dimension: dict[int, list[Result]] = {}
    for result in filter(_course, cell.finished()):
        by_dimension.setdefault(len(result.solution), []).append(result)
    scenarios = []
    for dimension, runs in by_dimension.items():
        path = f"data_f{function}/IOHprofiler_f{function}_DIM{dimension}.dat"
        scenarios.append({"dimension": dimension, "path": path, "runs": list(map(_entry, runs))})
        yield path, "".join(line for run in runs for line in _lines(_course(run)))
    competing = [key for key in cell.settings if data.manifest.roles.competes(key)]
    # Users' text goes in no `experiment_attributes`, which iohinspector evaluates as Python.
    index = {
        "version": _FORMAT,
        "suite": data.name,
        "function_id": function,
        "function_name": cell.describe(data.instance_axes) or cell.describe(["problem"]),
        "maximization": True,
        "algorithm": {"name": name, "info": cell.describe(competing)},
        "attributes": ["evaluations", "raw_y"],
        "scenarios": scenarios,
    }
    if scenarios:
        yield f"IOHprofiler_f{function}.json", json.dumps(index) + "\n"


def _course(result: Result) -> list[tuple[int, float]]:
    """The best fitness at each improvement, and at the last evaluation."""
    best = {max(spent, 1): fitness for _, spent, fitness in result.curve if math.isfinite(fitness)}
    if best:
        best.setdefault(max(int(result.metrics["evaluations"]), *best), best[max(best)])
    return list(best.items())


def _entry(result: Result) -> dict[str, Any]:
    course = _course(result)
    found, fitness = max(course, key=lambda point: point[1])
    best = {"evals": found, "y": fitness, "x": result.solution}
    return {"instance": result.replicate, "evals": course[-1][0], "best": best}


def _lines(course: Sequence[tuple[int, float]]) -> Iterator[str]:
    yield "evaluations raw_y\n"
    # Readers know a new run by its evaluation 1, but a population has no value until it is scored.
    if course[0][0] > 1:
        yield "1 None\n"
    yield from (f"{spent} {fitness!r}\n" for spent, fitness in course)
