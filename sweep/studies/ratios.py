"""One series relative to another, replicate by replicate."""

from sweep.analysis.statistics import Series, shifted


def percent_of(part: Series, whole: Series) -> Series:
    return {number: 100 * part[number] / whole[number] for number in part if whole.get(number)}


def saving(cost: Series, baseline: Series) -> Series:
    """By how many percent of the baseline the cost is lower."""
    return shifted(percent_of(cost, baseline), 100, factor=-1)
