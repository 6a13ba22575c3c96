"""Judges a claim. docs/claims.md states the method."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

from sweep.analysis.sequential import anytime_critical_value, interval_of
from sweep.analysis.statistics import ALPHA, Estimate
from sweep.studies.claim import Claim, Comparison

Verdict = Literal["reproduced", "not reproduced", "inconclusive"]
Status = Literal["holds", "fails", "open", "lacks data"]

# Replicates that give no value, say for failing, may differ from those that do.
_LEAST_SHARE_WITH_VALUES = 0.75
# The highest cap that a command takes.
MOST_REPLICATES = 10_000


@dataclass(frozen=True, eq=False)
class Evidence:
    """What the values of one comparison show."""

    claim: Claim
    comparison: Comparison
    count: int
    mean: float
    half_width: float

    @property
    def excess(self) -> float:
        """How far the mean lies beyond the threshold, on the side that is claimed."""
        difference = self.mean - self.claim.threshold
        return -difference if self.claim.relation == "at most" else difference

    def foreseen_at(self, count: int) -> "Evidence":
        """After rounds up to that count, if the mean and the deviation stayed put."""
        count, alpha = max(count, self.count), _alpha(self.claim)
        narrowing = anytime_critical_value(count, alpha) / anytime_critical_value(self.count, alpha)
        narrowing *= math.sqrt(self.count / count)
        return replace(self, count=count, half_width=narrowing * self.half_width)

    @property
    def replicates_run(self) -> int:
        """How many values there could have been."""
        cells = self.comparison.cells or []
        return min((len(cell.replicates()) for cell in cells), default=self.count)

    @cached_property
    def status(self) -> Status:
        if not self.count or self.count < _LEAST_SHARE_WITH_VALUES * self.replicates_run:
            return "lacks data"
        lowest, highest = self.excess - self.half_width, self.excess + self.half_width
        margin = self.claim.margin.size
        # A difference counts only if it is shown to be real, and is estimated to matter.
        if self.claim.relation == "above":
            if highest < margin:
                return "fails"
            return "holds" if lowest > 0 and self.excess >= margin else "open"
        if self.claim.relation == "never below" and highest < 0:
            return "fails"
        if lowest > -margin:
            return "holds"
        return "fails" if highest < 0 and self.excess <= -margin else "open"

    @property
    def is_negligible(self) -> bool:
        """Whether the mean is shown to be within the margin of the threshold."""
        return abs(self.excess) + self.half_width < self.claim.margin.size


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

    def verdict_at(self, factor: float) -> Verdict:
        """With that multiple of the claim's margin."""
        margin = self.claim.margin._replace(size=factor * self.claim.margin.size)
        claim = replace(self.claim, margin=margin)
        return Judgement(claim, [replace(each, claim=claim) for each in self.evidence]).verdict

    @property
    def is_fragile(self) -> bool:
        """Whether the verdict changes at half or twice the margin."""
        return any(self.verdict_at(factor) != self.verdict for factor in (0.5, 2))

    @property
    def replicates_needed(self) -> int | None:
        """About how many would decide an open claim, if its means and deviations stayed put.

        None if the claim is decided, if more replicates would not help, or if their number was
        fixed beforehand.
        """
        undecided = self.with_status("open")
        if self.verdict != "inconclusive" or not undecided or not self.claim.in_rounds:
            return None
        if any(
            not math.isfinite(each.half_width) or each.comparison.cells is None
            for each in undecided
        ):
            return None
        count = min(each.count for each in undecided)
        while count < MOST_REPLICATES:
            count = min(math.ceil(1.1 * count), MOST_REPLICATES)
            foreseen = [
                each.foreseen_at(count) if each in undecided else each for each in self.evidence
            ]
            if Judgement(self.claim, foreseen).verdict != "inconclusive":
                return count
        return None


def judge(claim: Claim) -> Judgement:
    evidence = []
    for comparison, interval in zip(claim.comparisons, intervals(claim), strict=True):
        half_width = math.inf if math.isnan(interval.margin) else interval.margin
        evidence.append(
            Evidence(claim, comparison, len(comparison.values), interval.mean, half_width)
        )
    return Judgement(
        claim, sorted(evidence, key=lambda each: each.excess if each.count else math.inf)
    )


def intervals(claim: Claim) -> list[Estimate]:
    """Of its comparisons, in their order, for a table that must agree with the verdict."""
    return [each.interval or _interval(claim, each) for each in claim.comparisons]


def _interval(claim: Claim, comparison: Comparison) -> Estimate:
    in_rounds = claim.in_rounds and comparison.cells is not None
    return interval_of(comparison.values.values(), _alpha(claim), in_rounds)


def _alpha(claim: Claim) -> float:
    """Any one comparison can refute a claim, so they share the chance of doing so wrongly."""
    return ALPHA / len(claim.comparisons)
