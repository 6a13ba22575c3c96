"""Times and costs as tables give them, and in the periods of the demand."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from engine.core.arrays import Floats, Integers
from engine.problems.inventory.network import Network
from sweep.problems.inventory.disruption_columns import DISRUPTIONS, RATES
from sweep.support.errors import InputError
from sweep.support.log import WARNING
from sweep.support.wording import counted
from sweep.tables.durations import DAYS, PeriodLength, unit_in_header
from sweep.tables.timed import Timed

MAX_LEAD_TIME = 10_000
# An outage, or the time between counts, may last for the longest horizon.
_MAX_DISRUPTION = 10**6
# 31 days are one month, and not two.
_MONTH_TOLERANCE = 0.03
# So many weeks or months may well be days.
_LONG_LEAD_TIME = 7


def whole_periods(
    times: Timed, period: PeriodLength, least: int, most: int = MAX_LEAD_TIME
) -> tuple[Integers, list[str]]:
    """Rounded up, which is the safe side, with a note on what was."""
    exact = times.values * times.periods_in_unit(period)
    tolerance = _MONTH_TOLERANCE if period.unit == "month" or "month" in times.units else 1e-9
    nearest = np.rint(exact)
    whole = np.where(abs(exact - nearest) <= tolerance * nearest, nearest, np.ceil(exact))
    whole = np.maximum(whole, least)
    if (too_long := whole > most).any():
        raise InputError(
            f"{times.place}, row {times.lines[too_long.argmax()]}: '{times.header}' is over "
            f"{most:,} periods, the limit. Check its value and its unit."
        )
    notes = []
    for cases, rule in (
        (exact < least, "less than a period counts as one"),
        ((exact >= least) & ~np.isclose(exact, whole), "it is rounded to whole periods"),
    ):
        if cases.any():
            first = cases.argmax()
            notes.append(
                f"{times.place}: {counted(int(cases.sum()), 'value')} of '{times.header}': {rule} "
                f"(first in row {times.lines[first]}, from {exact[first]:.3g} to {whole[first]:g})."
            )
    return whole.astype(np.int64), notes


@dataclass(frozen=True, eq=False)
class Topology:
    """A network as its tables give it. Its times and costs may be in any unit."""

    network: Network
    lead_times: Timed
    notes: list[str]
    # For each node, if the table of nodes gives them.
    holding_costs: Timed | None = None
    preparation: Timed | None = None
    # For each link, where that table gives one for the product.
    own_lead_times: Timed | None = None
    # Ordering rules and disruptions by name. A later one wins where it is not blank.
    rules: tuple[tuple[str, Timed], ...] = ()

    def in_periods(self, period: PeriodLength, is_history: bool) -> tuple[Network, list[str]]:
        lead_time, notes = self._whole_lead_times(period)
        network = replace(self.network, lead_time=lead_time)
        if self.holding_costs:
            costs = self.holding_costs.values / self.holding_costs.periods_in_unit(period)
            network = replace(network, holding_cost=costs)
        if self.preparation:
            preparation, rounded = whole_periods(self.preparation, period, least=0)
            network, notes = replace(network, preparation=preparation), notes + rounded
            _check_preparation(network, self.preparation)
        for column in filter(None, (self.lead_times, self.holding_costs, self.preparation)):
            notes += column.notes(period, is_history)
        notes += _doubts_on_bare_times(self.lead_times, period)
        for name, given in self.rules:
            own = self._period_of_lead_times(period) if name in DISRUPTIONS else period
            values, rounded = _rule_in_periods(name, given, own)
            network = network.with_values(
                **{name: np.where(np.isnan(given.values), np.nan, values)}
            )
            notes += rounded + given.notes(own, is_history)
        for name, needed in ("repair_time", "failure_rate"), ("count_period", "shrinkage"):
            if (idle := dict(self.rules).get(name)) and name not in network.in_force():
                notes.append(f"{idle.place}: '{idle.header}' has no effect without a {needed}.")
        return network, notes

    def _whole_lead_times(self, period: PeriodLength) -> tuple[Integers, list[str]]:
        if not (own := self.own_lead_times):
            return whole_periods(self.lead_times, period, least=1)
        is_own = ~np.isnan(own.values)
        general, notes = whole_periods(_only(self.lead_times, ~is_own), period, least=1)
        times, rounded = whole_periods(_only(own, is_own), period, least=1)
        notes += (
            rounded + own.notes(period, True) + _doubts_on_bare_times(_only(own, is_own), period)
        )
        return np.where(is_own, times, general), notes

    def _period_of_lead_times(self, period: PeriodLength) -> PeriodLength:
        """Where the demand does not say, lead times in days make a period a day."""
        named = set(self.lead_times.units) - {"period"}
        if period.days or not named:
            return period
        return PeriodLength(1, min((unit.split()[-1] for unit in named), key=DAYS.__getitem__))


def _only(times: Timed, kept: NDArray[np.bool_]) -> Timed:
    """The others become one period, which needs no rounding."""
    units = np.where(kept, times.units, "period").tolist()
    return replace(times, values=np.where(kept, times.values, 1), units=units)


def _doubts_on_bare_times(times: Timed, period: PeriodLength) -> list[str]:
    """Planners give lead times in days, whatever the period of their sales."""
    longest = times.values[np.array(times.units) == "period"].max(initial=0)
    if (period.days or 1) < 7 or longest < _LONG_LEAD_TIME or unit_in_header(times.header):
        return []
    return [
        f"{WARNING}{times.place}: '{times.header}' has no unit, so {longest:g} is read as "
        f"{longest:g} periods of {period}. If it counts days, head it '{times.header} (days)'. "
        f"If not, '{times.header} (periods)' says so."
    ]


def _rule_in_periods(name: str, given: Timed, period: PeriodLength) -> tuple[Floats, list[str]]:
    if name in RATES:
        # A rate for a longer time compounds. One that is for a period keeps its digits.
        periods = given.periods_in_unit(period)
        return np.where(periods == 1, given.values, 1 - (1 - given.values) ** (1 / periods)), []
    if name == "repair_time":
        return _mean_periods(given, period)
    if name not in ("review_period", "count_period"):
        return given.values * given.periods_in_unit(period), []
    most = MAX_LEAD_TIME if name == "review_period" else _MAX_DISRUPTION
    whole, notes = whole_periods(
        replace(given, values=np.nan_to_num(given.values, nan=1)), period, 1, most
    )
    return whole.astype(np.float64), notes


def _mean_periods(times: Timed, period: PeriodLength) -> tuple[Floats, list[str]]:
    """A mean need not be whole, but has the limits of other times."""
    exact = times.values * times.periods_in_unit(period)
    outside = (exact < 1) | (exact > _MAX_DISRUPTION)
    beyond = replace(times, values=np.where(outside, exact, 1), units=["period"] * len(exact))
    return np.maximum(exact, 1), whole_periods(beyond, period, 1, _MAX_DISRUPTION)[1]


def _check_preparation(network: Network, given: Timed) -> None:
    shortest = np.full(len(network.nodes) + len(network.sources), MAX_LEAD_TIME)
    np.minimum.at(shortest, network.supplier, network.lead_time)
    for node in np.flatnonzero(network.preparation >= shortest[: len(network.nodes)]):
        raise InputError(
            f"{given.place}, row {given.lines[node]}: {network.nodes[node]}'s preparation is "
            f"{network.preparation[node]}. Give whole periods, fewer than the lead time of every "
            "link from it."
        )
