"""The settings of `problem=placement`."""

from collections.abc import Collection
from pathlib import Path
from typing import Any

from pydantic import Field

from engine.core.streams import Streams
from engine.problems.placement.chain import MAX_STAGES, Chain, build_chain
from engine.problems.placement.generator import random_stages
from engine.problems.placement.problem import PlacementProblem
from engine.problems.placement.stages import Stage
from sweep.problems.instance_files import FileOrRandomProblem
from sweep.problems.placement.arcs_table import ArcsTable, check_for_arcs
from sweep.problems.placement.tables import read_stages
from sweep.support.errors import InputError


class PlacementSettings(FileOrRandomProblem):
    """Where to hold safety stock in an acyclic chain, under guaranteed service.

    Args:
        rate: The holding cost, as a share of a stage's value.
        chain: One of the chains of Willems (2008), in his workbook or a folder of his files.
        stages: The stages of a generated chain.
        arcs: Its arcs. By default, 1.75 for each stage.
        capacities: Whether its stages have capacities.
        random_times: Whether the random stage times of a file are modelled.

    Examples:
        `sweep run problem=placement problem.stages=40 algorithm=placement_ga,exact`

    References:
        Jiang, Li, Yang and Li (2016), Genetic algorithm for inventory positioning problem with
        general acyclic supply chain networks.
    """

    generator_fields = ("stages", "arcs", "capacities")
    file_fields = ("chain", "random_times")

    rate: float = Field(0.35, gt=0, le=1e6)
    chain: int | None = Field(None, ge=0, le=99)
    stages: int = Field(20, ge=1, le=MAX_STAGES)
    arcs: int | None = Field(None, ge=0, le=100_000)
    capacities: bool = False
    random_times: bool = False

    _chain: Chain | None = None
    _contents: bytes = b""
    _notes: tuple[str, ...] = ()

    def model_post_init(self, context: Any) -> None:
        if not self.path:
            least, most = self.stages - 1, self.stages * (self.stages - 1) // 2
            if self.arcs is not None and not least <= self.arcs <= most:
                raise ValueError(f"{self.stages} stages need problem.arcs from {least} to {most}")
            return
        path = self.path
        sheets: list[str | None] = [None, None]
        if self.chain is not None and Path(path).expanduser().is_dir():
            files = [Path(path, f"{self.chain:02}.{kind}") for kind in ("xml", "csv")]
            path = str(next((file for file in files if file.expanduser().exists()), files[0]))
        elif self.chain is not None:
            sheets = [f"{self.chain:02}_SD", f"{self.chain:02}_LL"]
        if not self.arcs_path and self.chain is None:
            check_for_arcs(self.file(path))
        table = ArcsTable(self.file(self.arcs_path or path, sheets[1]))
        file = self.file(path, sheets[0])
        stages, random, notes = read_stages(file, table.stage_names(), self.random_times)
        arcs = table.quantities([stage.name for stage in stages])
        try:
            self._chain = build_chain(stages, list(arcs), self.rate, arcs, random)
        except ValueError as error:
            raise InputError(f"{path}: {error}.") from None
        self._contents = repr((sorted(map(repr, stages)), sorted(arcs))).encode()
        if multiples := sorted(arc for arc in arcs.items() if arc[1] != 1):
            self._contents += repr(multiples).encode()
        if random:
            self._contents += repr([sorted(each.items()) for each in random]).encode()
        self._notes = (*notes, *table.notes)

    def build(self, streams: Streams) -> PlacementProblem:
        return PlacementProblem(self._chain or build_chain(*self.generated(streams), self.rate))

    def generated(self, streams: Streams) -> tuple[list[Stage], list[tuple[str, str]]]:
        size, rng = self.stages, self.generator(streams)
        arcs = min(7 * size // 4, size * (size - 1) // 2) if self.arcs is None else self.arcs
        return random_stages(size, arcs, self.capacities, rng)

    def seconds_per_evaluation(self) -> float:
        return 1e-8 * (len(self._chain.graph.suppliers) if self._chain else self.stages)

    def contents(self) -> bytes:
        return self._contents

    def notes(self) -> Collection[str]:
        return self._notes
