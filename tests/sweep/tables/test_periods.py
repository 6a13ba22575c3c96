from datetime import date, datetime, timedelta

import numpy as np
import pytest

from sweep import InputError
from tests.sweep.problems.inventory.samples import sales


@pytest.mark.parametrize("days", [1, 7])
@pytest.mark.parametrize(
    "spelling",
    [
        *("%Y-%m-%d", "%Y-%m-%dT%H:%M:%SZ", "%Y/%m/%d", "%Y%m%d", "%d/%m/%Y", "%m/%d/%y 0:00"),
        *("%d.%m.%Y", "%d %b %Y", "%d-%b-%y", '"%A, %B %d, %Y"'),
    ],
)
def test_dates_in_any_spelling_and_order(spelling, days):
    dates = [datetime(2024, 12, 10) + timedelta(days=days * n) for n in range(30)]
    order = np.random.default_rng(0).permutation(30)
    read = sales("date,A\n" + "".join(f"{dates[n].strftime(spelling)},{n}\n" for n in order))
    assert read.demand[:, 0].tolist() == list(range(30))
    assert str(read.period_length) == {1: "1 day", 7: "1 week"}[days]


def test_iso_weeks_and_months():
    assert sales("week,A\n2020-W53,1\n2021-W01,2\n").period_length == (1, "week")
    ends = [date(2024, month, 1) - timedelta(days=1) for month in (2, 3, 4)]
    assert sales("date,A\n" + "".join(f"{day},1\n" for day in ends)).period_length == (1, "month")


def test_day_and_month_are_never_guessed():
    text = "date,A\n01/02/2024,1\n02/02/2024,2\n"
    with pytest.raises(InputError, match=r"row 2: '01/02/2024'.*demand\.date_order"):
        sales(text)
    lengths = [sales(text, date_order=order).period_length for order in ("dmy", "mdy")]
    assert lengths == [(1, "day"), (1, "month")]
