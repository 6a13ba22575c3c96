"""Lengths of time: the period of a history, and the units that tables give their times in."""

import re
from typing import NamedTuple

# The days in each unit.
DAYS = {
    "hour": 1 / 24,
    "day": 1.0,
    "week": 7.0,
    "month": 365 / 12,
    "quarter": 365 / 4,
    "year": 365.0,
}
_SPELLINGS = {
    "hour": "h hr hrs hour hours hourly",
    "day": "d day days daily tag tage dni jours dias días",
    "week": "w wk wks week weeks weekly woche wochen semaines semanas",
    "month": "m mo mos mth mths month months monthly monat monate mois meses",
    "quarter": "quarter quarters quarterly",
    "year": "y yr yrs year years yearly annual annum annually pa jahr",
    "period": "period periods",
}
# Units shorter than any period, and how many make an hour.
IN_AN_HOUR = {
    **dict.fromkeys(("s", "sec", "secs", "seconds", "sekunden"), 3600),
    **dict.fromkeys(("mins", "minutes", "minuten"), 60),
}
_UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
_WORKING = re.compile(r"\b(work(ing)?|business) ?(?=days?\b)")


class PeriodLength(NamedTuple):
    """So many of a unit. The unit "period" means that the file does not say."""

    number: int = 1
    unit: str = "period"

    def __str__(self) -> str:
        return f"{self.number} {self.unit}{'s' if self.number > 1 else ''}"

    @property
    def days(self) -> float | None:
        return self.number * DAYS[self.unit] if self.unit in DAYS else None


def unit_named(text: str) -> str | None:
    """The unit that a cell such as "wks" or "working days" is."""
    text = text.casefold().strip(" .").replace("(s)", "").removeprefix("calendar ")
    if _WORKING.match(text):
        return "working day"
    return _UNITS.get(text.removeprefix("per ").replace(".", ""))


def unit_in_header(header: str) -> str | None:
    """The unit in a header such as "LeadTimeDays", "Lead time (d)" or "Cost per year"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", header).casefold().replace("p.a.", "pa")
    # In "Review period (days)", the period is what is measured, and not its unit.
    spaced = re.sub(r"(review|order|ordering|replenishment|count|stocktake)\W*period", " ", spaced)
    if _WORKING.search(spaced):
        return "working day"
    for word in re.findall(r"(?<=[(\[/])[a-z](?=[)\]]|$)|[^\W\d_]{2,}", spaced):
        if word in _UNITS:
            return _UNITS[word]
    ending = re.search(r"(hour|day|week|month|year)s?$", spaced)
    return ending[1] if ending else None


def split_unit(cell: object) -> tuple[object, str]:
    """A cell such as "10 EA" or "2 days" as its number and its unit, which is "" if it has none."""
    if isinstance(cell, str):
        found = re.fullmatch(r"(.*\d)\s*/?\s*([^\W\d_][^\d,;]{0,19})", cell)
        if found:
            return found[1], found[2].strip()
    return cell, ""
