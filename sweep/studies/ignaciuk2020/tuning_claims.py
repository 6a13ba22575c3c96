"""What the paper concludes from its Tables 2 to 6."""

from collections.abc import Iterator
from itertools import product
from typing import Any

from sweep.analysis.dataset import CellResults, Dataset
from sweep.analysis.statistics import percent_of
from sweep.core.trial import describe
from sweep.studies.claim import Claim, Comparison, as_run
from sweep.studies.ignaciuk2020 import margins
from sweep.studies.leads import Leads
from sweep.studies.published import published, published_row

POPULATION, SELECTION = "algorithm.population", "algorithm.selection"
CROSSOVER, POINTS = "algorithm.crossover", "algorithm.crossover_points"
RATE = "algorithm.mutation_rate"
RECOMMENDED: dict[str, Any] = {
    POPULATION: 10,
    SELECTION: "tournament",
    CROSSOVER: "two_point",
    RATE: 0.15,
}
# The values that a claim about "any other" needs, even where a user's grid leaves some out.
_MORE_POINTS = [3, 4, 8]
_RIVALS: dict[str, list[Any]] = {
    POPULATION: [4, 10, 50],
    SELECTION: ["tournament", "roulette", "sus"],
    CROSSOVER: ["two_point", "uniform"],
    RATE: [0.01, 0.05, 0.15],
}


def _setting(data: Dataset, wanted: dict[str, Any]) -> CellResults:
    """Of the cells with these values, the one that is otherwise nearest to the paper's."""

    def likeness(cell: CellResults) -> int:
        return sum(cell[key] == value for key, value in RECOMMENDED.items())

    return max(data.where(wanted), key=likeness, default=data.find(wanted))


@as_run
def population_claims(data: Dataset) -> Iterator[Claim]:
    ten = _setting(data, {POPULATION: 10})
    sizes = {int(row["value"]) for row in published("table2")} | set(data.levels(POPULATION))
    comparisons = []
    for size in sorted(sizes - {10}):
        rival = _setting(data, {POPULATION: size})
        subject = f"the fitness of 10 individuals, as a share of that of {size},"
        shares = percent_of(ten.values(), rival.values())
        comparisons.append(Comparison(subject, shares, [ten, rival]))
    theirs = 100 * published_row("table2", value=10)["fitness"] / margins.BEST_FITNESS
    yield Claim(
        "10 individuals suffice",
        f"They reach {theirs:.1f}% of the fitness of the best size, which is 100.",
        comparisons,
        margins.SHARE_OF_FITNESS,
        "at least",
        threshold=theirs,
        unit="%",
    )


@as_run
def selection_claims(data: Dataset) -> Iterator[Claim]:
    leads = Leads(data, _setting(data, {SELECTION: "tournament"}))
    their_best = published_row("table3", value="tournament")["fitness"]
    for selection, name in ("roulette", "roulette"), ("sus", "SUS"):
        ours = leads.over(_setting(data, {SELECTION: selection}), f"tournament's lead over {name}")
        theirs = round(their_best - published_row("table3", value=selection)["fitness"], 4)
        reported = f"Tournament beats {name} by {theirs:.2f} in fitness."
        yield Claim(f"Tournament selection beats {name}", reported, [ours], margins.FITNESS)
        yield Claim(
            f"Tournament beats {name} by as much as published",
            reported,
            [ours],
            margins.FITNESS,
            "at least",
            threshold=theirs,
        )


@as_run
def crossover_claims(data: Dataset) -> Iterator[Claim]:
    leads = Leads(data, _setting(data, {CROSSOVER: "two_point"}))
    comparisons = []
    for points in sorted({*_MORE_POINTS, *data.levels(POINTS)} - {1, 2}):
        rival = _setting(data, {CROSSOVER: "k_point", POINTS: points})
        comparisons.append(leads.over(rival, f"the lead of two points over {points}"))
    yield Claim(
        "More than two crossover points do not help",
        "The text says that more points did not improve the results.",
        comparisons,
        margins.FITNESS,
        "never below",
    )


@as_run
def mutation_claims(data: Dataset) -> Iterator[Claim]:
    leads = Leads(data, _setting(data, {RATE: 0.15}))

    def lead_over(rate: float) -> Comparison:
        return leads.over(_setting(data, {RATE: rate}), f"the lead of 15% over {100 * rate:g}%")

    yield Claim(
        "The GA needs mutation",
        "Fitness is 0.88 at 15%, and 0.39 without mutation.",
        [lead_over(0)],
        margins.FITNESS,
    )
    yield Claim(
        "50% mutation is too much",
        "Fitness is 0.88 at 15%, and 0.80 at 50%.",
        [lead_over(0.5)],
        margins.FITNESS,
    )
    rates = {float(row["value"]) for row in published("table5")} | set(data.levels(RATE))
    yield Claim(
        "15% is the best rate of mutation",
        "It leads the rates from 1% to 25% by 0.002 to 0.013.",
        [lead_over(rate) for rate in sorted(rates - {0.15})],
        margins.FITNESS,
        "never below",
    )


@as_run
def recommendation_claims(data: Dataset) -> Iterator[Claim]:
    leads = Leads(data, data.find(RECOMMENDED))
    levels = [dict.fromkeys([*values, *data.levels(key)]) for key, values in _RIVALS.items()]
    comparisons = []
    for values in product(*levels):
        setting = dict(zip(_RIVALS, values, strict=True))
        if setting != RECOMMENDED:
            rival = data.find(setting)
            subject = f"its lead over {describe(setting, setting)}"
            comparisons.append(leads.over(rival, subject))
    yield Claim(
        "The recommended setting is the best at equal evaluations",
        "Table 6 recommends 10 individuals, tournaments, two-point crossover and 15% mutation.",
        comparisons,
        margins.FITNESS,
        "never below",
    )
