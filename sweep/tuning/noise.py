"""Whether a trial would give the same score again, so that no repeat is worth its cost."""

import re
from collections.abc import Iterator
from pkgutil import resolve_name
from types import CodeType

from sweep.config.cells import CellMaker
from sweep.config.grid import Grid
from sweep.core.schedule import Schedule
from sweep.core.trial import Cell
from sweep.support.log import log
from sweep.tasks.function import FunctionTask

_SIGN_OF_NOISE = re.compile(r"(?i)rand|rng|seed|shuffle|current_trial|time|perf_counter")
_MEASURED = re.compile(r"(?i)seconds|time|memory|duration|latency")


def is_deterministic(grid: Grid, schedule: Schedule) -> bool:
    """As declared. Otherwise it is assumed, aloud, of what gets no seed."""
    declared: bool | None = CellMaker().validate("judging", next(grid.points())).value.deterministic
    if declared is not None:
        return declared
    cells = {each.cell.settings.get("function"): each.cell for each in schedule.trials}
    if _MEASURED.search(schedule.goal.metric or "") or not all(map(_lacks_seed, cells.values())):
        return False
    log.info(
        "The trials take no seed, so none is repeated. If their results vary all the same, add "
        "deterministic=false."
    )
    return True


def _lacks_seed(cell: Cell) -> bool:
    if not isinstance(task := cell.task, FunctionTask):
        return "{seed}" not in str(cell.settings.get("program", "{seed}"))
    code = getattr(resolve_name(task.reference), "__code__", None)
    # A function may draw random numbers of its own, or read a clock.
    return not (task.takes_seed or code is None or any(map(_SIGN_OF_NOISE.search, _names(code))))


def _names(code: CodeType) -> Iterator[str]:
    yield from (*code.co_names, *code.co_freevars)
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _names(inner)
