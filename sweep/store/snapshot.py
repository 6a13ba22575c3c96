"""Which of a trial's rows counts, in whatever order the files were written or have arrived."""

from collections.abc import Collection, Iterator, Mapping

import pyarrow as pa

from sweep.core.result import Result
from sweep.store import rows
from sweep.store.artifacts import Artifacts
from sweep.store.segments import Segment


class Snapshot:
    """One row of each trial, as the files stood when it was taken.

    A finished row beats a failed one. Of two finished rows, the one that started later counts.
    """

    def __init__(
        self,
        segments: list[Segment],
        artifacts: Artifacts,
        forgotten: Mapping[str, int],
        settled: Collection[str] = (),
    ) -> None:
        """`forgotten` has the last start that is void, by trial. `settled` trials are left out."""
        self.segments, self.forgotten, self._artifacts = segments, forgotten, artifacts
        # What `Store.snapshot` takes as `after`.
        self.through = 0
        self.statuses: dict[str, str] = {}
        self._chosen: dict[str, tuple[Segment, int]] = {}
        for segment in segments:
            for row, trial in enumerate(segment.trials):
                is_void = trial in forgotten and segment.starts[row] <= forgotten[trial]
                if not (is_void or trial in settled) and self._is_beaten(trial, segment, row):
                    self.statuses[trial] = segment.statuses[row]
                    self._chosen[trial] = segment, row

    def finished(self) -> set[str]:
        return {trial for trial, status in self.statuses.items() if status == "finished"}

    def schema(self) -> pa.Schema:
        return rows.unite(segment.schema for segment in self.segments)

    def tables(
        self, only: Collection[str] | None = None, without: Collection[str] = ()
    ) -> Iterator[pa.Table]:
        for segment in self.segments:
            first = 0
            for table in segment.tables(without):
                wanted = [
                    self._chosen.get(trial) == (segment, row) and (only is None or trial in only)
                    for row, trial in enumerate(table["trial"].to_pylist(), first)
                ]
                first += len(table)
                yield table if all(wanted) else table.filter(pa.array(wanted))

    def results(
        self, only: Collection[str] | None = None, without: Collection[str] = ()
    ) -> Iterator[Result]:
        for table in self.tables(only, without):
            for result in rows.to_results(table):
                if result.artifacts:
                    result.folder = self._artifacts.of(result.trial)
                yield result

    def _is_beaten(self, trial: str, segment: Segment, row: int) -> bool:
        if self.statuses.get(trial) != "finished":
            return True
        holder, held = self._chosen[trial]
        return segment.statuses[row] == "finished" and segment.starts[row] >= holder.starts[held]
