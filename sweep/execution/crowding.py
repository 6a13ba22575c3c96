"""Gives a trial that was killed for memory fewer neighbours, down to a node of its own."""

import math
import time
from collections import Counter
from collections.abc import Iterable

from sweep.core.job import Job
from sweep.execution.crew import Member
from sweep.support.log import log

# For the processes of a killed worker to end, and to give their memory back.
_SETTLING_SECONDS = 1.0
# Nodes of one type differ a little in the memory that they report.
_NEARLY = 0.9


class Crowding:
    """Knows how many trials may run on one node beside each other."""

    def __init__(self) -> None:
        # By cell, the limits of its trials that were killed, by replicate and run.
        self._limits: dict[str, dict[tuple[int, int], int]] = {}
        self._last_kill = -math.inf

    def __bool__(self) -> bool:
        return bool(self._limits)

    def limit(self, job: Job) -> float:
        """The most trials on its node. Two kills in a cell speak for all of its trials."""
        killed = self._limits.get(job.trial.cell.id, {})
        shared = sorted(killed.values())[1] if len(killed) > 1 else math.inf
        return min(killed.get((job.trial.replicate, job.trial.run), math.inf), shared)

    def make_room(self, job: Job, crowd: int) -> None:
        """`crowd` is the most trials that ran on its node during the try that was killed."""
        if not self._limits:
            log.warning(
                f"A trial was killed, as happens when memory runs out ({job.trial.name}). It will "
                "run again with more room. To save such tries, set executor.memory to its need."
            )
        killed = self._limits.setdefault(job.trial.cell.id, {})
        killed[job.trial.replicate, job.trial.run] = max(int(min(crowd, self.limit(job))) // 2, 1)
        self._last_kill = time.monotonic()

    def places(self, idle: list[Member], busy: Iterable[tuple[Member, Job]]) -> dict[Member, int]:
        """The idle workers that may begin, each with the trials that its node would then have."""
        counts: Counter[str] = Counter()
        limits: dict[str, float] = {}
        for member, job in busy:
            counts[member.node] += 1
            limits[member.node] = min(limits.get(member.node, math.inf), self.limit(job))
        crowds = {member: counts[member.node] + 1 for member in idle}
        return {each: n for each, n in crowds.items() if n <= limits.get(each.node, math.inf)}

    def admits(self, job: Job, member: Member, crowd: int, most_memory: float) -> bool:
        """A trial that needs a node of its own gets one of the largest."""
        limit = self.limit(job)
        if limit == math.inf:
            return True
        is_settled = time.monotonic() > self._last_kill + _SETTLING_SECONDS
        is_large = limit > 1 or member.memory >= _NEARLY * most_memory
        return crowd <= limit and is_settled and is_large
