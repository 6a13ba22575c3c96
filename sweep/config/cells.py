"""From one point of a grid to its cell."""

from collections.abc import Sequence
from typing import NamedTuple

from engine import NUMERICS_VERSION
from engine.algorithms.ga.island_model import with_islands
from sweep.config.grid import Point
from sweep.config.sections import SectionCache
from sweep.config.validation import Validator, ValidSection
from sweep.core.trial import Cell, Trial, describe
from sweep.support.errors import InvalidCombinationError
from sweep.support.files import digest
from sweep.tasks.function import FunctionCall, Parameters


class MadeCell(NamedTuple):
    cell: Cell
    replicates: int
    notes: tuple[str, ...]
    # Keys that its sections have, and that make no difference to it.
    unused: frozenset[str]


class CellMaker:
    """Composes and validates each distinct section once, however many cells share it."""

    def __init__(self) -> None:
        self.sections = SectionCache()
        self._validator = Validator()

    def validate(self, section: str, point: Point) -> ValidSection:
        return self._validator.validate(section, self.sections.of(point), point)

    def make(self, point: Point, axes: Sequence[str]) -> MadeCell:
        """`axes` are the keys that its label shows."""
        problem, algorithm = self.validate("problem", point), self.validate("algorithm", point)
        replication = self.validate("replication", point).value
        settings = problem.settings | algorithm.settings
        settings |= {"seed": replication.seed, "numerics": NUMERICS_VERSION}
        problem_id = digest(f"{NUMERICS_VERSION}/{replication.seed}/{problem.id}")
        search = algorithm.value
        if isinstance(search, Parameters):
            search = FunctionCall(reference=str(settings["function"]), arguments=dict(search))
        cell = Cell(
            id=digest(f"{problem_id}/{algorithm.id}"),
            label=describe(settings, axes) or describe(settings, ["algorithm", "function"]),
            settings=settings,
            seed=replication.seed,
            problem=problem.value,
            problem_id=problem_id,
            algorithm=problem.value.wrap_search(with_islands(search)),
            algorithm_id=algorithm.id,
        )
        return MadeCell(
            cell, replication.replicates, problem.notes, problem.unused | algorithm.unused
        )


def check_solvable(cell: Cell, replicates: int) -> None:
    try:
        cell.algorithm.check(Trial(cell, number).build() for number in range(replicates))
    except ValueError as error:
        raise InvalidCombinationError(f"{cell.label}: {error}.") from None
    except SystemExit:
        # The user's code will do so again in its trial, and fail only that.
        return
