"""What one cell says about time: a date, or a numbered week, month or fiscal period."""

import re
from contextlib import suppress
from datetime import date, datetime
from typing import Any, Literal, NamedTuple

from dateutil import parser

from sweep.tables.file import text_of

DateOrder = Literal["dmy", "mdy", "ymd"]


class Label(NamedTuple):
    """A numbered period. Its unit and its year are None where the cell does not give them."""

    unit: str | None
    year: int | None
    number: int


_TIME = r"(?:[ T,]+\d{1,2}:\d\d.*)?"
_NUMERIC_DATE = re.compile(rf"(\d{{1,4}})[-/.] ?(\d{{1,2}})[-/.] ?(\d{{1,4}})\.?{_TIME}")
_COMPACT_DATE = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)")
_BEFORE_LAST_DAY = re.compile(r" (?:-|–|to) (?=\d+[-/.]\d+[-/.]\d+$)|/(?=\d{4}-\d\d-\d\d$)")
_PREFIX = r"(?P<prefix>period|day|week|month|quarter|qtr|wk|kw|cw|[ptdwmq])"
_YEAR = r"(?:fy ?(?P<fiscal>\d\d|\d{4})|(?P<year>(?:19|20)\d\d))"
_NAME, _GAP = r"(?P<name>[^\W\d_]{3,10})\.?", r"[-/._ ,']*"
_LABELS = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"{_YEAR}{_GAP}{_PREFIX}[ _]?(?P<number>\d\d?)",
        rf"{_PREFIX}[ _]?(?P<number>\d\d?)[-/._ ,]+{_YEAR}",
        rf"{_YEAR}(?:[-/._]|(?=\d\d$))(?P<number>\d\d?)",
        rf"(?P<number>\d\d?)[-/.]{_YEAR}",
        rf"{_NAME}{_GAP}(?:(?P<short_year>\d\d)|{_YEAR})?",
        rf"{_YEAR}{_GAP}{_NAME}",
        rf"(?:{_PREFIX}|fy)?[ _]?(?P<number>-?\d{{1,9}})(?:[.,]0+)?",
    )
]
_PREFIX_UNITS = {"d": "day", "w": "week", "k": "week", "c": "week", "m": "month", "q": "quarter"}
_MONTH_NAMES = (
    "january february march april may june july august september october november december",
    "januar februar märz april mai juni juli august september oktober november dezember",
    "janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
)
_MONTHS = {
    name[:length]: number
    for names in _MONTH_NAMES
    for number, name in enumerate(names.split(), 1)
    for length in (3, 4, None)
    if name[:length] != "jui"
}


def parse_period(cell: Any, order: DateOrder) -> date | Label | None:
    if isinstance(cell, datetime):
        return cell.date()
    if isinstance(cell, date | Label):
        return cell
    text = text_of(cell).lstrip("'")
    # A week may be written as its first and last days.
    text = _BEFORE_LAST_DAY.split(text)[0]
    if len(text) > 60:
        return None
    if found := _NUMERIC_DATE.fullmatch(text) or _COMPACT_DATE.fullmatch(text):
        return _numeric_date(found, order)
    for pattern in _LABELS:
        if (found := pattern.fullmatch(text)) and (label := _label(found.groupdict())):
            return label
    return _spelled_date(text)


def any_period(cell: Any) -> date | Label | None:
    """With either order of day and month."""
    return parse_period(cell, "dmy") or parse_period(cell, "mdy")


def is_bare_number(period: date | Label | None) -> bool:
    return isinstance(period, Label) and period.unit is None and period.year is None


def _numeric_date(found: re.Match[str], order: DateOrder) -> date | None:
    letters = "ymd" if len(found[1]) == 4 else order
    part = dict(zip(letters, map(int, found.groups()), strict=True))
    with suppress(ValueError):
        return date(_full_year(part["y"]), part["m"], part["d"])
    return None


def _full_year(year: int) -> int:
    if year >= 100:
        return year
    return year + (2000 if year < 70 else 1900)


def _label(parts: dict[str, str | None]) -> Label | None:
    digits = parts.get("year") or parts.get("fiscal") or parts.get("short_year")
    year = _full_year(int(digits)) if digits else None
    if name := parts.get("name"):
        month = _MONTHS.get(name.casefold())
        return Label("month", year, month) if month else None
    prefix, number = (parts.get("prefix") or " ")[0].lower(), int(parts["number"] or 0)
    if year and number > 53:
        return None
    return Label(_PREFIX_UNITS.get(prefix, None if prefix == " " else "period"), year, number)


def _spelled_date(text: str) -> date | None:
    text = re.sub(r"^(w/[ce]|w[ce]|week (of|ending|starting|commencing)) ", "", text, flags=re.I)
    if not any(word.casefold() in _MONTHS for word in re.findall("[A-Za-z]{3,}", text)):
        return None
    with suppress(ValueError, OverflowError):
        # A date that leaves out its year or month would take them from the default.
        one = parser.parse(text, default=datetime(2000, 1, 1), ignoretz=True).date()
        other = parser.parse(text, default=datetime(2004, 3, 1), ignoretz=True).date()
        return one if one == other else None
    return None
