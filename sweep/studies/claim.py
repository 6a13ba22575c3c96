"""A paper's claim, put so that replicates can decide it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from sweep.analysis.dataset import CellResults
from sweep.analysis.statistics import Series, minus

# "above" says that there is an effect, so one too small to matter refutes the claim.
# The other two say that a bound is kept, so a miss too small to matter confirms it.
Relation = Literal["above", "at least", "at most"]


class Margin(NamedTuple):
    """The smallest difference that matters."""

    size: float
    reason: str


@dataclass(frozen=True)
class Comparison:
    """One quantity that a claim is about."""

    # As the subject of a sentence, such as "tournament's lead over SUS".
    subject: str
    values: Series
    # The cells whose further replicates would give further values. None means that the values
    # are a fixed sample of something else, such as of instances.
    cells: Sequence[CellResults] | None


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
    """

    statement: str
    published: str
    comparisons: Sequence[Comparison]
    margin: Margin
    relation: Relation = "above"
    threshold: float = 0.0
    unit: str = ""


def lead(subject: str, one: CellResults, other: CellResults) -> Comparison:
    """By how much `one` is fitter than `other`, replicate by replicate."""
    return Comparison(subject, minus(one.values(), other.values()), [one, other])
