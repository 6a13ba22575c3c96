"""Completes a task of the user's own with what lies outside its section: files and limits."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from sweep.config.command_files import with_value_files
from sweep.config.grid import Point
from sweep.config.instances import instance_file
from sweep.config.program import command_parcels, pattern_keys
from sweep.core.trial import Cell, Scalar
from sweep.support.files import digest
from sweep.tasks.program import ProgramTask
from sweep.usercode.parcels import Parcel


class Completer:
    """Reads each file once, so that an edit during a campaign cannot mix two versions."""

    def __init__(self) -> None:
        self._parcel: Callable[[Path], Parcel] = cache(Parcel.of)

    def complete(self, cell: Cell, point: Point, section: Callable[[str], Any]) -> Cell:
        """`section` gives the validated settings of a section by its name."""
        if path := instance_file(point):
            parcel = self._parcel(path)
            cell = replace(cell, task=cell.task.with_instance(parcel), parcels=(parcel,))
            cell = _with_digest(cell, "instance", parcel.digest)
        if isinstance(cell.task, ProgramTask):
            cell = self._program(cell, cell.task, point, section)
        return cell

    def _program(
        self, cell: Cell, task: ProgramTask, point: Point, section: Callable[[str], Any]
    ) -> Cell:
        options, limit = section("problem"), section("executor").time_limit
        metric = section("judging").metric or ("tune.metric" in point and section("tune").metric)
        fixed = command_parcels(task.command)
        command = with_value_files(
            task.command, task.values, options.program_path or ".", self._parcel
        )
        files = [parcel for parcel in command_parcels(command) if parcel not in fixed]
        task = replace(task, command=command)
        task = options.complete(task, pattern_keys(point), metric or None, limit)
        parcels = (*cell.parcels, *fixed, *files)
        limits: dict[str, Scalar] = {"executor.time_limit": limit} if task.penalty else {}
        cell = replace(cell, task=task, parcels=parcels, settings=cell.settings | limits)
        if files:
            cell = _with_digest(cell, "files", *(each.digest for each in files))
        # Trials that were read or charged in another way are of an earlier version too.
        reading = repr((task.patterns, task.exit_codes, task.penalty and tuple(task.penalty)))
        return _with_digest(cell, "program", str(cell.settings["program.digest"]), reading)


def program_notes(cell: Cell) -> Iterator[str]:
    if isinstance(cell.task, ProgramTask) and (penalty := cell.task.penalty):
        yield (
            f"A run that passes {penalty.limit:g} s counts as {penalty.metric}="
            f"{penalty.limit * penalty.factor:g}. timeout_penalty sets the multiple."
        )


def _with_digest(cell: Cell, section: str, *parts: str) -> Cell:
    version = digest("/".join(parts))
    settings = cell.settings | {f"{section}.digest": version}
    return replace(cell, id=digest(f"{cell.id}/{version}"), settings=settings)
