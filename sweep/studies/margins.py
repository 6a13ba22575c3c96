"""The margins of practical equivalence, and the one rule that gives them all.

A margin is half of the smallest difference, in its quantity, from which the paper concludes that
one thing is better than another. Where the paper only states a figure, it is half of a unit in
that figure's last digit.
"""

from collections.abc import Iterable

from sweep.studies.claim import Margin


def half_of_smallest(differences: Iterable[float], unit: str, source: str) -> Margin:
    smallest = min(differences)
    return Margin(smallest / 2, f"It is half of {smallest:.2g}{unit}, the smallest {source}.")


def half_of_last_digit(figure: str) -> Margin:
    """For a figure as the paper states it, such as "98%"."""
    decimals = len(figure.rstrip("%").partition(".")[2])
    reason = f"It is half of a unit in the last digit of the paper's {figure}."
    return Margin(0.5 / 10**decimals, reason)
