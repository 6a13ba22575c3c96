"""The executor that needs no Ray."""

from collections.abc import Callable, Iterator

from sweep.execution.backlog import Backlog, BatchReport
from sweep.execution.runner import Runner


class SerialExecutor:
    def __init__(self, time_limit: float | None) -> None:
        self._runner = Runner(time_limit)

    def execute(self, backlog: Backlog, stopping: Callable[[], bool]) -> Iterator[BatchReport]:
        while backlog and not stopping():
            batch = backlog.take(workers=1)
            yield backlog.settle(batch, self._runner.run(batch, stopping))
