"""Judges a claim. docs/findings.md states the method."""

import math
import statistics
from dataclasses import dataclass, replace
from typing import Literal

from sweep.analysis.sequential import anytime_critical_value, one_look_critical_value
from sweep.analysis.statistics import ALPHA
from sweep.studies.claim import Claim, Comparison

Verdict = Literal["reproduced", "not reproduced", "inconclusive"]
Status = Literal["holds", "fails", "open", "lacks data"]

# Replicates that give no value, say for failing, may differ from those that do.
_LEAST_SHARE_WITH_VALUES = 0.75
_MOST_REPLICATES_FORESEEN = 10**6


@dataclass(frozen=True, eq=False)
class Evidence:
    """What the values of one comparison show."""

    claim: Claim
    comparison: Comparison
    count: int
    mean: float
    deviation: float

    @property
    def excess(self) -> float:
        """How far the mean lies beyond the threshold, on the side that is claimed."""
        difference = self.mean - self.claim.threshold
        return -difference if self.claim.relation == "at most" else difference

    def half_width(self, alpha: float = ALPHA) -> float:
        if self.comparison.cells is None:
            critical = one_look_critical_value(self.count, alpha)
        else:
            critical = anytime_critical_value(self.count, alpha)
        if math.isinf(critical):
            return math.inf
        return critical * self.deviation / math.sqrt(self.count)

    @property
    def replicates_run(self) -> int:
        """How many values there could have been."""
        cells = self.comparison.cells or []
        return min((len(cell.trials()) for cell in cells), default=self.count)

    @property
    def status(self) -> Status:
        if not self.count or self.count < _LEAST_SHARE_WITH_VALUES * self.replicates_run:
            return "lacks data"
        # Any one comparison can refute a claim, so they share the chance of doing so wrongly.
        # Confirming takes all of them, which needs no correction.
        lowest = self.excess - self.half_width()
        highest = self.excess + self.half_width(ALPHA / len(self.claim.comparisons))
        margin = self.claim.margin.size
        # A difference counts only if it is shown to be real, and is estimated to matter.
        if self.claim.relation == "above":
            if highest < margin:
                return "fails"
            return "holds" if lowest > 0 and self.excess >= margin else "open"
        if lowest > -margin:
            return "holds"
        return "fails" if highest < 0 and self.excess <= -margin else "open"

    @property
    def is_negligible(self) -> bool:
        """Whether the mean is shown to be within the margin of the threshold."""
        return abs(self.excess) + self.half_width() < self.claim.margin.size


@dataclass(frozen=True)
class Judgement:
    claim: Claim
    # For each comparison, the least favourable to the claim first.
    evidence: list[Evidence]

    def with_status(self, status: Status) -> list[Evidence]:
        return [each for each in self.evidence if each.status == status]

    @property
    def verdict(self) -> Verdict:
        if self.with_status("fails"):
            return "not reproduced"
        if self.evidence and len(self.with_status("holds")) == len(self.evidence):
            return "reproduced"
        return "inconclusive"

    @property
    def replicates_needed(self) -> int | None:
        """About how many would decide an open claim, if its means and deviations stayed put.

        None if the claim is decided, or if more replicates would not help.
        """
        undecided = self.with_status("open")
        if self.verdict != "inconclusive" or not undecided:
            return None
        if any(each.count < 2 or each.comparison.cells is None for each in undecided):
            return None
        count = min(each.count for each in undecided)
        while count < _MOST_REPLICATES_FORESEEN:
            count = math.ceil(1.1 * count)
            foreseen = [
                replace(each, count=max(count, each.count)) if each in undecided else each
                for each in self.evidence
            ]
            if Judgement(self.claim, foreseen).verdict != "inconclusive":
                return count
        return None


def judge(claim: Claim) -> Judgement:
    evidence = [_weigh(claim, comparison) for comparison in claim.comparisons]
    return Judgement(
        claim, sorted(evidence, key=lambda each: each.excess if each.count else math.inf)
    )


def _weigh(claim: Claim, comparison: Comparison) -> Evidence:
    values = list(comparison.values.values())
    mean = statistics.fmean(values) if values else math.nan
    deviation = statistics.stdev(values) if len(values) > 1 else math.nan
    return Evidence(claim, comparison, len(values), mean, deviation)
