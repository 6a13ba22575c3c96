"""Expands grids into trials, and validates every cell on the way."""

from collections.abc import Sequence
from itertools import product

from engine import NUMERICS_VERSION
from engine.algorithms.ga.island_model import with_islands
from sweep.config.grid import Grid
from sweep.config.keys import keys_under, stray_key
from sweep.config.request import read_request
from sweep.config.sections import SectionCache
from sweep.config.validation import Validator, ValidSection
from sweep.config.values import MAX_TRIALS
from sweep.core.errors import InputError
from sweep.core.output import diverted_prints
from sweep.core.plan import Plan
from sweep.core.trial import Cell, Trial, describe, digest, show

# Where and how a campaign runs: the same in all cells, and no part of a trial.
_SHARED = ("location", "executor", "tracking", "tune")
_OF_A_CELL = ("problem", "algorithm", "replication")


def plan_campaign(arguments: Sequence[str], defaults: Sequence[str] = ()) -> Plan:
    return plan_campaigns([read_request(arguments, defaults)])[0]


def plan_campaigns(requests: Sequence[list[Grid]]) -> list[Plan]:
    """A plan for each request. Every key must apply to a cell of at least one of them."""
    grids = [grid for request in requests for grid in request]
    size = sum(grid.size() * _most_replicates(grid) for grid in grids)
    if size > MAX_TRIALS:
        raise InputError(
            f"the grid has {size:,} trials, over the limit of {MAX_TRIALS:,}. "
            "Shorten an axis, lower replicates, or split the campaign."
        )
    cache, validator = SectionCache(), Validator()
    with diverted_prints():
        _check_keys(grids, cache)
        return [_plan(request, cache, validator) for request in requests]


def _check_keys(grids: list[Grid], cache: SectionCache) -> None:
    for grid in grids:
        for point in grid.points():
            cache.of(point)
    known = {"experiment"}
    for sections, section in product(cache.known.values(), _SHARED + _OF_A_CELL):
        known.update(keys_under(section, sections))
    for grid in grids:
        for key in grid.given_keys():
            if key not in known:
                raise stray_key(key, grid.values(key)[0], sorted(known))


def _most_replicates(grid: Grid) -> int:
    given = grid.values("replicates")
    if len(given) > 1:
        raise InputError(f"{given[0].origin}replicates cannot be an axis. Give the largest count.")
    # Anything but a positive number is refused later, with a better message.
    count = show(given[0].value) if given else "1"
    return int(float(count)) if count.replace("e+", "").isdecimal() and len(count) < 99 else 1


def _plan(grids: list[Grid], cache: SectionCache, validator: Validator) -> Plan:
    given = list(dict.fromkeys(key for grid in grids for key in grid.given_keys()))
    axes = [key for key in given if key != "replicates" and _varies(key, grids)]
    shared: dict[str, ValidSection] = {}
    cells: dict[str, tuple[Cell, int]] = {}
    notes: dict[str, None] = {}
    unused: set[str] = set()
    for point in (point for grid in grids for point in grid.points()):
        sections = cache.of(point)
        for section in _SHARED:
            valid = validator.validate(section, sections, point)
            _require_same(shared.setdefault(section, valid), valid)
        problem = validator.validate("problem", sections, point)
        algorithm = validator.validate("algorithm", sections, point)
        replication = validator.validate("replication", sections, point)
        cell = _cell(problem, algorithm, replication.value.seed, axes)
        # An axis that does not apply to a cell gives that cell again.
        cell, replicates = cells.get(cell.id, (cell, 0))
        cells[cell.id] = cell, max(replicates, replication.value.replicates)
        notes.update(dict.fromkeys(problem.notes))
        unused |= problem.unused | algorithm.unused

    for cell, replicates in cells.values():
        _check(cell, replicates)
    never_used = unused - {key for cell, _ in cells.values() for key in cell.settings}
    name = shared["location"].value.name
    notes |= {f"{key} has no effect on {name}.": None for key in given if key in never_used}
    experiment = next((given.value for given in grids[0].values("experiment")), None)
    return Plan(
        trials=[Trial(cell, number) for cell, count in cells.values() for number in range(count)],
        axes=axes,
        given_keys=given,
        location=shared["location"].value,
        execution=shared["executor"].value,
        tracking=shared["tracking"].value,
        tuning=shared["tune"].value,
        experiment=None if experiment is None else str(experiment),
        notes=list(notes),
    )


def _require_same(first: ValidSection, other: ValidSection) -> None:
    for key, value in other.settings.items():
        if first.settings.get(key) != value:
            raise InputError(f"{key} cannot be an axis. Give it one value.")


def _varies(key: str, grids: list[Grid]) -> bool:
    """A key that only some of the united grids set varies too."""
    by_grid = [{show(given.value) for given in grid.values(key)} or {""} for grid in grids]
    return len(set().union(*by_grid)) > 1


def _cell(problem: ValidSection, algorithm: ValidSection, seed: int, axes: list[str]) -> Cell:
    settings = problem.settings | algorithm.settings | {"seed": seed, "numerics": NUMERICS_VERSION}
    problem_id = digest(f"{NUMERICS_VERSION}/{seed}/{problem.id}")
    return Cell(
        id=digest(f"{problem_id}/{algorithm.id}"),
        label=describe(settings, axes) or describe(settings, ["algorithm"]),
        settings=settings,
        seed=seed,
        problem=problem.value,
        problem_id=problem_id,
        algorithm=with_islands(algorithm.value),
        algorithm_id=algorithm.id,
    )


def _check(cell: Cell, replicates: int) -> None:
    try:
        cell.algorithm.check(Trial(cell, number).build() for number in range(replicates))
    except ValueError as error:
        raise InputError(f"{cell.label}: {error}.") from None
    except SystemExit:
        # The user's code will do so again in its trial, and fail only that.
        return
