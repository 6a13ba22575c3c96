"""Settings against the baseline: the table of all comparisons, and their tally."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import median
from typing import Any, NamedTuple

from sweep.analysis.baseline import Versus
from sweep.analysis.dataset import ABSENT
from sweep.analysis.statistics import Estimate
from sweep.core.goal import Goal
from sweep.core.trial import Scalar, show
from sweep.reports.naming import Names
from sweep.reports.table import Best, Table

_METHOD = (
    "Differences are paired by replicate, or by run if there is only one. "
    "On each instance, the 95% intervals hold for all "
    "settings at once, and a setting is better or worse if its interval excludes zero."
)


class Baseline(NamedTuple):
    # Of the setting axes.
    values: dict[str, Scalar]
    is_default: bool


@dataclass(frozen=True)
class Tally:
    """One setting against the baseline, on every instance that both ran."""

    setting: str
    comparisons: list[Versus]

    def having(self, verdict: str) -> list[Versus]:
        return [each for each in self.comparisons if each.verdict == verdict]

    @property
    def wins(self) -> int:
        return len(self.having("better"))

    @property
    def ties(self) -> int:
        return len(self.having("not separable"))

    @property
    def losses(self) -> int:
        return len(self.having("worse"))

    @property
    def lead(self) -> float:
        """The median difference in score, which no single large instance decides."""
        known = differences(self.comparisons)
        return median(known) if known else math.nan

    @property
    def merit(self) -> tuple[int, float]:
        return self.wins - self.losses, -math.inf if math.isnan(self.lead) else self.lead


def differences(comparisons: Iterable[Versus]) -> list[float]:
    return [each.difference.mean for each in comparisons if math.isfinite(each.difference.mean)]


def in_units(score: Estimate, goal: Goal) -> Estimate:
    """A score, or a difference of scores, with the metric's own sign."""
    return score._replace(mean=goal.sign * score.mean + 0.0)


def key_columns(values: dict[str, Any]) -> dict[str, str | None]:
    """Under the keys' full names, as they are typed."""
    return {key: None if value is ABSENT else show(value) for key, value in values.items()}


def tallies(versus: Sequence[Versus], names: Names) -> list[Tally]:
    """In the order of the settings."""
    by_setting: dict[str, list[Versus]] = {}
    for each in sorted(versus, key=lambda each: names.setting_order(each.cell)):
        by_setting.setdefault(names.setting(each.cell), []).append(each)
    return [Tally(*item) for item in by_setting.items()]


def versus_table(versus: Sequence[Versus], names: Names) -> Table:
    """report/versus_baseline.csv. The difference is the setting's metric less the baseline's."""
    data, rows = names.data, []
    by_cell = {each.cell: each for each in versus}
    for each in (by_cell[cell] for cell in names.ordered(by_cell)):
        mean, margin, _ = in_units(each.difference, data.goal)
        figures = {"difference": mean, "low": mean - margin, "high": mean + margin}
        keys = key_columns(each.instance | each.setting)
        rows.append(keys | figures | {"verdict": each.verdict})
    title = f"Each setting's {names.metric} less the baseline's"
    headings = names.headings(data.axes)
    return Table.from_rows("versus_baseline", title, rows, _METHOD, headings=headings)


def tally_table(tallied: Sequence[Tally], names: Names) -> Table:
    best, rows = max(tallied, key=lambda each: each.merit), []
    for each in tallied:
        is_best = each is best and each.wins > each.losses
        rows.append(
            {"setting": Best(each.setting) if is_best else each.setting}
            | {"wins": each.wins, "ties": each.ties, "losses": each.losses}
            | {"median_difference": names.data.goal.sign * each.lead + 0.0}
        )
    note = "Counts of instances. A tie is a difference that cannot be told from chance."
    title = "Wins, ties and losses against the baseline"
    headings = {"median_difference": f"median difference in {names.metric}"}
    return Table.from_rows("wins", title, rows, note, headings=headings)
