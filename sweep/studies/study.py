"""What a study consists of, and how its claims are judged."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

from sweep.analysis.dataset import CellResults, Dataset
from sweep.analysis.statistics import Series, contrasts, minus, shifted
from sweep.report.document import Block


class Claim(NamedTuple):
    statement: str
    verdict: Literal["reproduced", "not reproduced", "inconclusive"]
    evidence: str


Finding = Block | Claim


@dataclass(frozen=True)
class Study:
    title: str
    # What the paper leaves open, and what we chose.
    assumptions: str
    # The axes that `present` deals with. It is called once for each combination of any others.
    keys: tuple[str, ...]
    present: Callable[[Dataset], Iterable[Finding]]
    # Other names for it, such as the figures that it draws.
    aliases: tuple[str, ...] = ()
    # Whether it runs when no study is named.
    default: bool = True


def judge(statement: str, margins: Mapping[str, Series]) -> Claim:
    """A claim that each of these quantities is positive on average.

    It is reproduced if all significantly are, and not reproduced if any is significantly negative.
    """
    tests = dict(zip(margins, contrasts(list(margins.values())), strict=True))
    if not tests or not all(test.difference.n for test in tests.values()):
        return Claim(statement, "inconclusive", "Some of the cells that it needs have no results.")
    name, weakest = min(tests.items(), key=lambda item: (item[1].sign, item[1].difference.mean))
    signs = [test.sign for test in tests.values()]
    evidence = f"{name}: {weakest.difference} (n = {weakest.difference.n}, p = {weakest.p:.2g})."
    if len(tests) > 1:
        evidence = (
            f"{signs.count(1)} of {len(tests)} hold, {signs.count(-1)} fail. Weakest, {evidence}"
        )
    if weakest.sign:
        return Claim(statement, "reproduced" if weakest.sign > 0 else "not reproduced", evidence)
    return Claim(statement, "inconclusive", evidence)


def lead(one: CellResults, other: CellResults, margin: float = 0.0) -> Series:
    """By how much `one` is fitter, beyond `margin`."""
    return shifted(minus(one.values(), other.values()), -margin)
