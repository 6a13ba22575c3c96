"""The margins of this paper's claims, from its own tables."""

from sweep.studies.claim import Margin, half_of_smallest
from sweep.studies.published import published, published_row


def _leads(table: str) -> list[float]:
    """Of the table's best setting over each other one."""
    *others, best = sorted(row["fitness"] for row in published(table))
    return [best - other for other in others]


def _savings() -> list[float]:
    savings = []
    for row in published("table9"):
        if row["policy"] == "nout":
            out = published_row("table9", gamma=row["gamma"], phi=row["phi"], policy="out")
            savings.append(100 * (1 - row["cost"] / out["cost"]))
    return savings


# Tables 3 and 5 are those in which the paper chooses a setting for being the fittest.
FITNESS = half_of_smallest(
    _leads("table3") + _leads("table5"), "", "lead in fitness of the winners of Tables 3 and 5"
)
BEST_FITNESS: float = max(row["fitness"] for row in published("table2"))
SHARE_OF_FITNESS = Margin(
    100 * FITNESS.size / BEST_FITNESS, "It is the margin for fitness, as a share of Table 2's best."
)
COST = half_of_smallest(_savings(), "%", "saving in Table 9")
