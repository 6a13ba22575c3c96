"""The study's paired comparisons. A replicate is one sample, however many cases it is in."""

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from sweep.analysis.statistics import Estimate, Series, averaged, contrasts, estimate, minus
from sweep.studies.robustness.scores import NOMINAL, Case, Scores

# Two costs are at equal service if their mean fill rates are within this many points.
EQUAL_SERVICE = 0.3


class PairedChange(NamedTuple):
    """From one score to another, by replicate: in percent of the cost, and in points."""

    cost: Series
    fill_rate: Series


class TestedChange(NamedTuple):
    """A cell of a table. `sign` is 1 or -1 if it is clearly above or below zero, and else 0."""

    value: Estimate
    sign: int
    fill_rate: Estimate

    @property
    def is_at_equal_service(self) -> bool:
        return abs(self.fill_rate.mean) <= EQUAL_SERVICE


Changes = Mapping[Case, PairedChange]
# By stress, and then by column.
Entries = dict[str, dict[str, TestedChange]]


def changes(scores: Scores, bases: Scores, **instead: str) -> Changes:
    """Each score against the base whose case differs from its own as `instead` says."""
    found = {}
    for case, score in scores.items():
        other = case._replace(**instead)
        if other != case and (base := bases.get(other)):
            more = minus(score.cost, base.cost)
            cost = {n: 100 * more[n] / base.cost[n] for n in more if base.cost[n]}
            points = {n: 100 * gap for n, gap in minus(score.fill_rate, base.fill_rate).items()}
            found[case] = PairedChange(cost, points)
    return found


def beyond_nominal(found: Changes) -> Changes:
    """How much each change under stress exceeds the same change without it."""
    return {
        case: PairedChange(minus(change.cost, plain.cost), minus(change.fill_rate, plain.fill_rate))
        for case, change in found.items()
        if case.stress != NOMINAL and (plain := found.get(case._replace(stress=NOMINAL)))
    }


def tabulate(found: Changes, measure: Callable[[PairedChange], Series], *fields: str) -> Entries:
    """A column for each value of each field, as a mean over the rest. Holm's test covers all."""
    groups: dict[tuple[str, str], list[PairedChange]] = {}
    for field in fields:
        for case, change in found.items():
            groups.setdefault((case.stress, getattr(case, field)), []).append(change)
    tests = contrasts([averaged(map(measure, group)) for group in groups.values()])
    entries: Entries = {}
    for ((stress, column), group), test in zip(groups.items(), tests, strict=True):
        fill_rate = _mean(change.fill_rate for change in group)
        entries.setdefault(stress, {})[column] = TestedChange(test.difference, test.sign, fill_rate)
    return entries


def _mean(many: Iterable[Series]) -> Estimate:
    return estimate(averaged(many).values())
