"""The settings of `problem=distribution`."""

from collections.abc import Collection
from typing import Any

from pydantic import Field

from engine.core.streams import Streams
from engine.problems.distribution.problem import DistributionProblem
from engine.problems.distribution.system import System, random_system
from sweep.problems.distribution.tables import MAX_GENES, read_system
from sweep.problems.instance_files import FileOrRandomProblem
from sweep.support.errors import InputError


class DistributionSettings(FileOrRandomProblem):
    """The cheapest flows from manufacturers through distributors to consumers.

    Args:
        penalty: How much a GA's cost is raised for passing a capacity.
        manufacturers: The manufacturers of a generated instance.
        distributors: Its distributors.
        consumers: Its consumers.
        slack: Each level's total capacity, as a multiple of the demand.

    Examples:
        `sweep run problem=distribution problem.consumers=20 algorithm=grouped_ga,exact`

    References:
        A paper on three-level distribution, whose title and authors our copy lacks.
    """

    generator_fields = ("manufacturers", "distributors", "consumers", "slack")

    penalty: float = Field(10.0, ge=0, le=1e9)
    manufacturers: int = Field(2, ge=1)
    distributors: int = Field(5, ge=1)
    consumers: int = Field(10, ge=1)
    slack: float = Field(1.5, gt=0, le=1e6)

    _system: System | None = None
    _notes: tuple[str, ...] = ()

    def model_post_init(self, context: Any) -> None:
        if self.path:
            files = self.file(self.path), self.file(self.arcs_path or self.path)
            self._system, notes = read_system(*files)
            self._notes = tuple(notes)
            _check_capacity(self.path, self._system)
        elif self.slack < 1:
            raise ValueError("too little capacity to meet the demand: raise problem.slack to 1")
        elif self.distributors * (self.manufacturers + self.consumers) > MAX_GENES:
            raise ValueError(f"over {MAX_GENES:,} routes, the limit. Use fewer sites")

    def build(self, streams: Streams) -> DistributionProblem:
        return DistributionProblem(self.system(streams), self.penalty)

    def system(self, streams: Streams) -> System:
        sizes = (self.manufacturers, self.distributors, self.consumers)
        return self._system or random_system(sizes, self.slack, self.generator(streams))

    def seconds_per_evaluation(self) -> float:
        if self._system:
            return 2e-8 * self._system.data.outbound.size
        return 2e-8 * self.distributors * self.consumers

    def contents(self) -> bytes:
        if not (system := self._system):
            return b""
        names = (system.manufacturers, system.distributors, system.consumers)
        return repr((names, [each.tolist() for each in system.data if each.size])).encode()

    def notes(self) -> Collection[str]:
        return self._notes


def _check_capacity(path: str, system: System) -> None:
    production, throughput, demand, *_ = system.data
    for level, capacity in ("manufacturers", production), ("distributors", throughput):
        if capacity.sum() < demand.sum():
            raise InputError(
                f"{path}: too little capacity: the {level} can handle {capacity.sum():,g}, and "
                f"the demand is {demand.sum():,g}. Raise theirs."
            )
    try:
        _, load = system.roomiest()
    except ValueError:
        raise InputError(
            f"{path}: the routes cannot carry the demand. Raise their capacities, or add routes."
        ) from None
    if load > 1 + 1e-9:
        raise InputError(
            f"{path}: too little capacity along the given routes: some site would need "
            f"{load:.0%} of its own. Raise capacities, or add routes."
        )
