"""A paper's claim, put so that replicates can decide it."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from sweep.analysis.dataset import CellResults, Dataset
from sweep.analysis.statistics import Estimate, Series

# "above" says that there is an effect, so one too small to matter refutes the claim.
# The next two say that a bound is kept, so a miss too small to matter confirms it.
# "never below" says that a setting is best, so any clear miss refutes it, however small.
Relation = Literal["above", "at least", "at most", "never below"]


class Margin(NamedTuple):
    """The smallest difference that matters. One rule gives them all.

    A margin is half of the smallest difference, in its quantity, from which the paper concludes
    that one thing is better than another. Where the paper only states a figure, it is half of a
    unit in that figure's last digit.
    """

    size: float
    reason: str


def half_of_smallest(differences: Iterable[float], unit: str, source: str) -> Margin:
    smallest = min(differences)
    return Margin(smallest / 2, f"It is half of {smallest:.2g}{unit}, the smallest {source}.")


def half_of_last_digit(figure: str) -> Margin:
    """For a figure as the paper states it, such as "98%"."""
    decimals = len(figure.rstrip("%").partition(".")[2])
    reason = f"It is half of a unit in the last digit of the paper's {figure}."
    return Margin(0.5 / 10**decimals, reason)


@dataclass(frozen=True)
class Comparison:
    """One quantity that a claim is about."""

    # As the subject of a sentence, such as "tournament's lead over SUS".
    subject: str
    values: Series
    # The cells whose further replicates would give further values. None means that the values
    # are a fixed sample of something else, such as of instances.
    cells: Sequence[CellResults] | None
    # Where a table shows this comparison among others, the interval that it has there.
    interval: Estimate | None = None


@dataclass(frozen=True)
class Claim:
    """That the mean of every comparison stands in a relation to a threshold.

    Args:
        statement: The claim, as a short sentence.
        published: What the paper reports, with its figures.
        comparisons: The quantities. All must hold for the claim to be reproduced.
        margin: How near to the threshold a mean is as good as on it.
        relation: How each mean is claimed to stand to the threshold.
        threshold: The value that it is compared with.
        unit: What follows a number in the report, such as "%".
        in_rounds: Whether the number of replicates may depend on their results.
    """

    statement: str
    published: str
    comparisons: Sequence[Comparison]
    margin: Margin
    relation: Relation = "above"
    threshold: float = 0.0
    unit: str = ""
    in_rounds: bool = True


def as_run(claims: Callable[[Dataset], Iterable[Claim]]) -> Callable[[Dataset], Iterator[Claim]]:
    """Tells each of a study's claims how its replicates were chosen."""

    def told(data: Dataset) -> Iterator[Claim]:
        in_rounds = was_run_in_rounds(data)
        return (replace(claim, in_rounds=in_rounds) for claim in claims(data))

    return told


def was_run_in_rounds(data: Dataset) -> bool:
    """Unequal replicates are what the rounds of an earlier command leave."""
    return data.manifest.in_rounds or len({len(cell.replicates()) for cell in data.cells}) > 1
