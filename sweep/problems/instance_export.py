"""A campaign's instances as tables, each with a campaign file that reads them."""

from collections.abc import Iterator, Mapping
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from engine import NUMERICS_VERSION
from engine.core.problem import Problem
from engine.core.streams import Streams
from sweep.analysis.dataset import CellResults, Dataset
from sweep.config.cells import CellMaker
from sweep.config.documents import to_yaml
from sweep.config.groups import groups
from sweep.config.request import Argument, read_request
from sweep.config.validation import ValidSection
from sweep.core.keys import METHODS, is_path
from sweep.core.trial import Scalar, show
from sweep.problems.written import WrittenInstance
from sweep.support.compatibility import COMPETING_SECTIONS
from sweep.support.errors import InputError
from sweep.tables.writing import csv_bytes

_WRITABLE = ("inventory", "placement", "distribution")
_CAMPAIGN_FILE = "campaign.yaml"
# These say where an instance comes from, and the tables take their place.
_SOURCES = ("network", "demand")
_SOLUTIONS_CHECKED, _TOLERANCE = 4, 1e-9


def instance_files(data: Dataset, folder: Path) -> Iterator[tuple[str, bytes]]:
    """By path. The caller writes each in `folder` before it asks for the next."""
    if data.manifest.source:
        raise InputError(
            f"--format instances: {data.name} holds scores, on the networks of "
            f"{data.manifest.source}. Export that campaign's instances."
        )
    instances = list(data.grouped(data.instance_axes).values())
    problems = [_stored_problem(data, cells[0]) for cells in instances]
    index = []
    for number, (cells, problem) in enumerate(zip(instances, problems, strict=True), 1):
        first = cells[0]
        writer = import_module(f"sweep.problems.{first['problem']}.writing")
        for replicate in sorted({each for cell in cells for each in cell.replicates()}):
            place, streams = (
                f"instance_{number}/replicate_{replicate}",
                Streams(first["seed"], replicate),
            )
            written: WrittenInstance = writer.write_instance(problem.value, streams)
            for name, columns in written.tables.items():
                yield f"{place}/{name}", csv_bytes(columns, columns.values())
            yield f"{place}/{_CAMPAIGN_FILE}", _campaign_file(problem, written)
            name = f"{first.describe(data.instance_axes) or data.name} #{replicate}"
            _check(name, problem.value.build(streams), folder / place / _CAMPAIGN_FILE)
            index.append([place, replicate, *(show(first[key]) for key in data.instance_axes)])
    header = ["folder", "replicate", *data.instance_axes]
    yield "instances.csv", csv_bytes(header, zip(*index, strict=True))


def _problem(argument: Argument) -> ValidSection:
    point = next(read_request([argument], ())[0].points())
    # A colleague's row may name code, or an option's file that does.
    for key in point.keys() & {"problem", *METHODS, *_SOURCES}:
        packaged = _WRITABLE if key == "problem" else groups()[key] if key in _SOURCES else ()
        if point[key].value not in packaged:
            raise point[key].error(key, "--format instances runs no code that a campaign names")
    return CellMaker().validate("problem", point)


def _stored_problem(data: Dataset, cell: CellResults) -> ValidSection:
    """Refused unless it is the very one that the trials met."""
    if cell["problem"] not in _WRITABLE or "function" in cell.settings:
        kind = cell.describe(["function"]) or cell.describe(["problem"])
        raise InputError(
            f"--format instances: {kind} has no tables to write. "
            f"It works for these problems: {', '.join(_WRITABLE)}."
        )
    if path := cell.settings.get("problem.path"):
        raise InputError(f"--format instances: problem.path={path} is a table already. Share it.")
    if cell["numerics"] != NUMERICS_VERSION:
        raise InputError(
            f"--format instances: {data.name} ran with numerics={cell['numerics']}, whose "
            "instances this release cannot draw. Run the campaign again."
        )
    stored = {
        key: value
        for key, value in cell.settings.items()
        if key.partition(".")[0] not in (*COMPETING_SECTIONS, "numerics")
    }
    problem = _problem(_given(stored))
    for key in stored:
        if key.endswith(".digest") and problem.settings.get(key) != stored[key]:
            raise InputError(
                f"--format instances: the input of {key.removesuffix('.digest')} has changed "
                f"since {data.name} ran. Restore it, or run the campaign again."
            )
    return problem


def _given(settings: Mapping[str, Scalar]) -> dict[str, Any]:
    return {
        key: value
        for key, value in settings.items()
        if not key.endswith(".digest") and (value is not None or not is_path(key))
    }


def _campaign_file(problem: ValidSection, written: WrittenInstance) -> bytes:
    generating = getattr(problem.value, "generator_fields", ())
    replaced = {f"problem.{field}" for field in ("instance", *generating)}
    kept = {
        key: value
        for key, value in _given(problem.settings).items()
        if key.partition(".")[0] not in _SOURCES and key not in replaced
    }
    heading = f"# One instance. Search it with: sweep run {_CAMPAIGN_FILE} runs=25\n"
    return (heading + to_yaml(kept | written.keys)).encode()


def _check(name: str, original: Problem, campaign_file: Path) -> None:
    """The readers forgive and convert much, so what they make of the tables is tried."""
    refusal = f"--format instances: tables cannot represent {name}"
    remedy = "Share the campaign's settings and input files instead."
    try:
        copy = _problem(str(campaign_file)).value.build(Streams(0, 0))
    except InputError as error:
        raise InputError(f"{refusal}. {remedy} Reading them back gave: {error}") from None
    solutions = original.sample(_SOLUTIONS_CHECKED, np.random.default_rng(0))
    if len(copy.lower) != len(original.lower) or not np.allclose(
        copy.score(solutions), original.score(solutions), rtol=_TOLERANCE, atol=0, equal_nan=True
    ):
        raise InputError(f"{refusal}: they would give other scores. {remedy}")
