"""Expands grids into trials, and validates every cell on the way."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import product, zip_longest
from math import prod

import numpy as np

from sweep.config.asking import asking_once
from sweep.config.cells import CellMaker, check_solvable
from sweep.config.defaults import defaults_of
from sweep.config.grid import Grid
from sweep.config.judging import (
    check_instance_keys,
    check_metric,
    declared_goal,
    key_roles,
    likely_instances,
)
from sweep.config.keys import keys_under, stray_key
from sweep.config.labels import LABELS, declared_words, own_labels
from sweep.config.request import Argument, read_request
from sweep.config.rule_checks import check_rules
from sweep.config.rule_text import FORBIDDEN, is_rule
from sweep.config.sections import with_whole_lists
from sweep.config.space import Space
from sweep.config.validation import ValidSection
from sweep.config.values import MAX_CELLS, MAX_TRIALS
from sweep.core.schedule import Schedule
from sweep.core.trial import Cell, Trial, show
from sweep.support.errors import ForbiddenError, InputError, InvalidCombinationError
from sweep.support.output import diverted_prints
from sweep.support.wording import counted
from sweep.tasks.mlflow_calls import captured_mlflow_calls

# Where and how a campaign runs: the same in all cells, and no part of a trial.
_SHARED = ("location", "executor", "tracking", "tune", "judging")
_OF_A_CELL = ("problem", "algorithm", "replication")
_NOTHING_ALLOWED = "No other is left. Loosen the rule, or give the keys more values."
_COUNTS = ("replicates", "runs")
# Both ends of an interval, and a place between them where no number is round.
_CHECKED_SHARES = (0.0, 1.0, 0.381966)


def schedule_campaign(arguments: Sequence[Argument], defaults: Sequence[str] = ()) -> Schedule:
    return schedule_campaigns([read_request(arguments, defaults)])[0]


def schedule_campaigns(
    requests: Sequence[list[Grid]], maker: CellMaker | None = None
) -> list[Schedule]:
    """A schedule for each request. Every key must apply to a cell of at least one of them."""
    return asking_once(lambda answered: _schedules(answered, maker or CellMaker()), requests)


def _schedules(requests: Sequence[list[Grid]], maker: CellMaker) -> list[Schedule]:
    for request in requests:
        _check_size(request)
    # Users' modules are imported here, and many choose an MLflow experiment at their top.
    with diverted_prints(), captured_mlflow_calls(keep_address=True):
        asked = [[with_whole_lists(grid, maker.sections) for grid in each] for each in requests]
        conditional = check_rules([grid for each in asked for grid in each], maker.sections)
        requests = [[_expanded(grid, maker) for grid in request] for request in asked]
        grids = [grid for request in requests for grid in request]
        size = sum(grid.size() * prod(_count(grid, key) for key in _COUNTS) for grid in grids)
        if size > MAX_TRIALS:
            raise InputError(
                f"the grid has {size:,} trials, over the limit of {MAX_TRIALS:,}. "
                "Shorten an axis, lower replicates or runs, or split the campaign."
            )
        _check_keys(grids, maker)
        return [
            _with_request(_schedule(request, maker), written, conditional)
            for request, written in zip(requests, asked, strict=True)
        ]


def refuse_shard(grids: Sequence[Grid], reason: str) -> None:
    for given in (given for grid in grids for given in grid.values("shard")):
        if given.value is not None:
            raise given.error(
                "shard", f"{reason}, so it has no shards. Leave shard out: it is for run and paper"
            )


def _check_size(grids: list[Grid]) -> None:
    """A space may be of any size, because only a sample of it is scheduled."""
    size = sum((Space.of(grid).rest if _is_sampled(grid) else grid).size() for grid in grids)
    if size > MAX_CELLS:
        raise InputError(
            f"the grid has {size:,} cells, over the limit of {MAX_CELLS:,}. "
            "Shorten an axis, or split the campaign."
        )


def _is_sampled(grid: Grid) -> bool:
    return any(given.value is not None for given in grid.values("samples"))


def _with_request(schedule: Schedule, request: list[Grid], conditional: list[str]) -> Schedule:
    # A sample may miss a rare condition by chance.
    varied = () if "samples" in schedule.given_keys else schedule.axes
    notes = [
        f"{key} has no effect, because its condition never holds."
        for key in conditional
        if key in varied and all(key not in trial.cell.settings for trial in schedule.trials)
    ]
    notes = schedule.notes + notes
    return replace(schedule, request=request, conditional_keys=conditional, notes=notes)


def check_space(space: Space, maker: CellMaker) -> None:
    """Each key must take both ends of its interval, and what lies between them."""
    first = next(space.rest.without([FORBIDDEN]).points())
    choices = [each for each in space.dimensions if not each.interval]
    # One choice at a time is enough to meet every option that a key could belong to.
    for chosen in [{}, *(point for dimension in choices for point in dimension.axis)]:
        for share in _CHECKED_SHARES:
            point = first | space.at(np.full(len(space.dimensions), share)) | chosen
            try:
                with suppress(InvalidCombinationError):
                    maker.make(point, [])
            except InputError as error:
                if "valid integer" not in str(error):
                    raise
                raise InputError(f"{error} For whole numbers, write int(interval(a,b)).") from None


def _expanded(grid: Grid, maker: CellMaker) -> Grid:
    """With a sample in place of any space."""
    space = Space.of(grid)
    if not _is_sampled(grid):
        for dimension in space.intervals:
            raise dimension.axis[0][dimension.key].error(
                dimension.key,
                "an interval has no grid points. Add samples=N, or use sweep tune, or write "
                "range(start,stop,step)",
            )
        return grid
    if not space.dimensions:
        raise InputError("samples needs a space. Give a key an interval, such as interval(0,1).")
    count = _count(grid, "samples")
    if count * space.rest.size() > MAX_CELLS:
        raise InputError(f"samples={count} makes over {MAX_CELLS:,} cells, the limit. Lower it.")
    if len(grid.values("seed")) > 1:
        seed = 0
    else:
        seed = maker.validate("replication", next(space.rest.points())).value.seed
    check_space(space, maker)
    return space.grid_of(space.sample(count, seed))


def _check_keys(grids: list[Grid], maker: CellMaker) -> None:
    for grid in grids:
        for point in grid.points():
            maker.sections.of(point)
    known = {"experiment"}
    for sections, section in product(maker.sections.known.values(), _SHARED + _OF_A_CELL):
        known.update(keys_under(section, sections))
    for grid in grids:
        for key in grid.given_keys():
            if (
                key not in known
                and not key.startswith((LABELS, "tune.start."))
                and not is_rule(key)
            ):
                raise stray_key(key, grid.values(key)[0], sorted(known))


def _count(grid: Grid, key: str) -> int:
    given = grid.values(key)
    if len(given) > 1:
        raise InputError(f"{given[0].origin}{key} cannot be an axis. Give the largest count.")
    # Anything but a positive number is refused later, with a better message.
    count = show(given[0].value) if given else "1"
    is_number = count.replace("e+", "").isdecimal() and len(count) < 99
    return max(int(float(count)), 1) if is_number else 1


def _schedule(grids: list[Grid], maker: CellMaker) -> Schedule:
    given = list(dict.fromkeys(key for grid in grids for key in grid.given_keys()))
    axes = [key for key in given if key not in _COUNTS and not is_rule(key) and _varies(key, grids)]
    shared: dict[str, ValidSection] = {}
    # Each with the number of runs of each of its replicates.
    cells: dict[str, tuple[Cell, list[int]]] = {}
    notes: dict[str, None] = {}
    unused: set[str] = set()
    invalid: list[InputError] = []
    forbidden: list[InputError] = []
    for point in (point for grid in grids for point in grid.points()):
        for section in _SHARED:
            valid = maker.validate(section, point)
            _require_same(shared.setdefault(section, valid), valid)
        try:
            made = maker.make(point, axes)
            # An axis that does not apply to a cell gives that cell again.
            cell, runs = cells.get(made.cell.id, (made.cell, []))
            if made.replicates > len(runs):
                check_solvable(cell, made.replicates)
        except ForbiddenError as error:
            forbidden.append(error)
            continue
        except InvalidCombinationError as error:
            if not maker.validate("replication", point).value.skip_invalid:
                hint = "\nTo leave out such cells, add skip_invalid=true." if axes else ""
                raise InputError(f"{error}{hint}") from None
            invalid.append(error)
            continue
        asked = zip_longest(runs, [made.runs] * made.replicates, fillvalue=0)
        cells[cell.id] = cell, list(map(max, asked))
        notes.update(dict.fromkeys(made.notes))
        unused |= made.unused

    if not cells:
        raise invalid[0] if invalid else InputError(f"{forbidden[0]} {_NOTHING_ALLOWED}")
    if forbidden:
        notes[f"Left out {counted(len(forbidden), 'forbidden combination')}."] = None
    if invalid:
        notes[f"Left out {counted(len(invalid), 'invalid cell')}. The first: {invalid[0]}"] = None
    never_used = unused - {key for cell, _ in cells.values() for key in cell.settings}
    name = shared["location"].value.name
    notes |= {f"{key} has no effect on {name}.": None for key in given if key in never_used}
    roles, judging = key_roles(grids), shared["judging"].value
    check_instance_keys(roles, (cell for cell, _ in cells.values()))
    notes |= dict.fromkeys(likely_instances(roles, grids))
    trials = [
        Trial(cell, replicate, run)
        for cell, runs in cells.values()
        for replicate, count in enumerate(runs)
        for run in range(count)
    ]
    check_metric(judging.metric, trials)
    experiment = next((given.value for given in grids[0].values("experiment")), None)
    return Schedule(
        trials=trials,
        axes=axes,
        given_keys=given,
        location=shared["location"].value,
        execution=shared["executor"].value,
        tracking=shared["tracking"].value,
        tuning=shared["tune"].value,
        experiment=None if experiment is None else str(experiment),
        notes=list(notes),
        goal=declared_goal(judging, shared["tune"].value),
        roles=roles,
        words=declared_words(s for each in maker.sections.known.values() for s in each.values()),
        labels=own_labels(grids, (cell for cell, _ in cells.values())),
        defaults=defaults_of(maker.sections.known.values(), roles),
    )


def _require_same(first: ValidSection, other: ValidSection) -> None:
    for key, value in other.settings.items():
        if first.settings.get(key) != value:
            raise InputError(f"{key} cannot be an axis. Give it one value.")


def _varies(key: str, grids: list[Grid]) -> bool:
    """A key that only some of the united grids set varies too."""
    by_grid = [{show(given.value) for given in grid.values(key)} or {""} for grid in grids]
    return len(set().union(*by_grid)) > 1
