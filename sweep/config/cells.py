"""From one point of a grid to its cell."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from engine import NUMERICS_VERSION
from engine.algorithms.ga.island_model import with_islands
from engine.core.streams import Streams
from sweep.config.grid import Point
from sweep.config.own_tasks import Completer, program_notes
from sweep.config.parameters import Parameters
from sweep.config.rules import under_rules
from sweep.config.sections import SectionCache
from sweep.config.validation import Validator, ValidSection
from sweep.core.keys import METHODS, OWN_TASKS
from sweep.core.task import Task
from sweep.core.trial import Cell, describe
from sweep.support.errors import InvalidCombinationError
from sweep.support.files import digest
from sweep.support.log import WARNING
from sweep.tasks.search import SearchTask
from sweep.usercode.modules import kept_folder


class MadeCell(NamedTuple):
    cell: Cell
    replicates: int
    runs: int
    notes: tuple[str, ...]
    # Keys that its sections have, and that make no difference to it.
    unused: frozenset[str]


class CellMaker:
    """Composes and validates each distinct section once, however many cells share it."""

    def __init__(self) -> None:
        self.sections = SectionCache()
        self._validator = Validator()
        self._completer = Completer()

    @kept_folder()
    def validate(self, section: str, point: Point) -> ValidSection:
        return self._validator.validate(section, self.sections.of(point), point)

    @kept_folder()
    def make(self, point: Point, axes: Sequence[str]) -> MadeCell:
        """`axes` are the keys that its label shows."""
        point = under_rules(point, self.sections)
        problem, algorithm = self.validate("problem", point), self.validate("algorithm", point)
        replication = self.validate("replication", point).value
        settings = problem.settings | algorithm.settings
        settings |= {"seed": replication.seed, "numerics": NUMERICS_VERSION}
        problem_id = digest(f"{NUMERICS_VERSION}/{replication.seed}/{problem.id}")
        cell = Cell(
            id=digest(f"{problem_id}/{algorithm.id}"),
            label=describe(settings, axes) or describe(settings, METHODS),
            settings=settings,
            seed=replication.seed,
            task=_task(problem, algorithm),
            problem_id=problem_id,
            has_users_code=problem.has_users_code or algorithm.has_users_code,
        )
        cell = self._completer.complete(cell, point, lambda name: self.validate(name, point).value)
        notes = (
            *problem.notes,
            *algorithm.notes,
            *_unbound_budget(algorithm, point),
            *program_notes(cell),
        )
        unused = problem.unused | algorithm.unused
        return MadeCell(cell, replication.replicates, replication.runs, notes, unused)


def _unbound_budget(algorithm: ValidSection, point: Point) -> Iterator[str]:
    """An algorithm that ignores its rivals' budget may win unfairly."""
    key, name = "algorithm.evaluations", algorithm.settings.get("algorithm")
    if name and key in point and "evaluations" not in type(algorithm.value).model_fields:
        yield (
            f"{WARNING}algorithm={name} has no field evaluations, so {key} does not bind it. "
            "To compare it at equal cost, use sweep report with --evaluations."
        )


def _task(problem: ValidSection, algorithm: ValidSection) -> Task[Any]:
    if isinstance(parameters := algorithm.value, Parameters):
        kind = next(key for key in OWN_TASKS if key in algorithm.settings)
        return parameters.task(str(algorithm.settings[kind]))
    return SearchTask(problem.value, problem.value.wrap_search(with_islands(algorithm.value)))


@kept_folder()
def check_solvable(cell: Cell, replicates: int) -> None:
    try:
        cell.task.check([Streams(cell.seed, number) for number in range(replicates)])
    except ValueError as error:
        raise InvalidCombinationError(f"{cell.label}: {error}.") from None
    except SystemExit:
        # The user's code will do so again in its trial, and fail only that.
        return
