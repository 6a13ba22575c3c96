"""The study's paired comparisons. A replicate is one sample, however many cases it is in."""

from collections.abc import Callable, Mapping
from operator import attrgetter
from typing import NamedTuple

from sweep.analysis.statistics import (
    Estimate,
    Series,
    averaged,
    contrasts,
    estimate,
    minus,
    shifted,
)
from sweep.studies.robustness.scores import NOMINAL, PAPERS_GA, Case, Scores

# Two costs are at equal service if their mean fill rates are within this many points.
EQUAL_SERVICE = 0.3
MEAN = "Mean of these"
_COST, _FILL_RATE = attrgetter("cost"), attrgetter("fill_rate")


class PairedChange(NamedTuple):
    """From a base, by replicate: in percent of its mean cost, and in points of fill rate."""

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


class Answers(NamedTuple):
    # The fill rate and the cost of the nominal levels, and then the cost of those tuned anew.
    service: Entries
    held: Entries
    stock: Entries
    nout: Entries
    # Each optimiser against the paper's GA, and then how the stress changes that.
    rivals: Entries
    shifts: Entries


def answer(tuned: Scores, kept: Scores, optimiser: str) -> Answers:
    own = {case: score for case, score in tuned.items() if case.optimiser == optimiser}
    rivals = changes(tuned, tuned, optimiser=PAPERS_GA)
    untuned = changes(kept, own, stress=NOMINAL)
    return Answers(
        tabulate(untuned, _FILL_RATE, "policy", "shape"),
        tabulate(untuned, _COST, "policy", "shape"),
        tabulate(changes(own, own, stress=NOMINAL), _COST, "policy", "shape"),
        tabulate(changes(own, own, policy="OUT"), _COST, "shape"),
        tabulate(rivals, _COST, "optimiser", with_mean=True),
        tabulate(beyond_nominal(rivals), _COST, "optimiser", with_mean=True),
    )


def changes(scores: Scores, bases: Scores, **instead: str) -> Changes:
    """Each score against the base whose case differs from its own as `instead` says."""
    found = {}
    for case, score in scores.items():
        other = case._replace(**instead)
        if other != case and (base := bases.get(other)):
            # One replicate's own cost is no scale: a mesh may need almost no stock.
            scale = estimate(base.cost.values()).mean
            cost = shifted(minus(score.cost, base.cost), 0, 100 / scale) if scale else {}
            points = shifted(minus(score.fill_rate, base.fill_rate), 0, 100)
            found[case] = PairedChange(cost, points)
    return found


def beyond_nominal(found: Changes) -> Changes:
    """How much each change under stress exceeds the same change without it."""
    return {
        case: PairedChange(minus(change.cost, plain.cost), minus(change.fill_rate, plain.fill_rate))
        for case, change in found.items()
        if case.stress != NOMINAL and (plain := found.get(case._replace(stress=NOMINAL)))
    }


def tabulate(
    found: Changes, measure: Callable[[PairedChange], Series], *fields: str, with_mean: bool = False
) -> Entries:
    """A column for each value of each field, as a mean over the rest. Holm's test covers all."""
    groups: dict[tuple[str, str], list[PairedChange]] = {}
    for field in fields:
        for case, change in found.items():
            groups.setdefault((case.stress, getattr(case, field)), []).append(change)
    for (_, column), group in list(groups.items()) if with_mean else ():
        groups.setdefault((MEAN, column), []).extend(group)
    tests = contrasts([averaged(map(measure, group)) for group in groups.values()])
    entries: Entries = {}
    for ((stress, column), group), test in zip(groups.items(), tests, strict=True):
        fill_rate = estimate(averaged(change.fill_rate for change in group).values())
        entries.setdefault(stress, {})[column] = TestedChange(test.difference, test.sign, fill_rate)
    return entries
