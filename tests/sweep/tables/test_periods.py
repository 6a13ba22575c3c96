from datetime import date, datetime, timedelta

import numpy as np
import pytest

from sweep import InputError
from tests.paths import CASES
from tests.sweep.helpers import write
from tests.sweep.problems.inventory.samples import sales
from tests.sweep.remedies import follow_remedies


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
    with pytest.raises(InputError, match="row 2: '01/02/2024' may be day-first"):
        sales(text)
    lengths = [sales(text, date_order=order).period_length for order in ("dmy", "mdy")]
    assert lengths == [(1, "day"), (1, "month")]


MONDAY = date(2024, 1, 1)
WEEKS = [MONDAY + timedelta(weeks=n) for n in range(30)]
MONTHS = [date(2023 + n // 12, n % 12 + 1, 1) for n in range(30)]


def down(periods, header="date", **options):
    return sales(f"{header},A\n" + "".join(f"{each},10\n" for each in periods), **options)


def across(periods, **options):
    return sales(f"store,{','.join(map(str, periods))}\nA{',10' * len(periods)}\n", **options)


def days(first, last, weekdays=range(7)):
    every = (MONDAY + timedelta(days=n) for n in range(first, last + 1))
    return [day for day in every if day.weekday() in weekdays]


def serial(day):
    return (day - date(1899, 12, 30)).days


def inspected(case, sales="sales.csv"):
    folder = CASES / "files" / case
    files = f"network.path={folder / 'links.csv'}", f"demand.path={folder / sales}"
    return "inspect", "network=file", "demand=history", *files, "demand.products=sum", "--json"


def facts(ended):
    read = ended.json()["files"][-1]
    return read["periods"], read["period_length"], read["total"]


@pytest.mark.parametrize("layout", [down, across])
@pytest.mark.parametrize(
    ("periods", "until", "count"),
    [
        *((WEEKS, until, 9) for until in ["2024-02-26", "29.02.2024", "2024-02", "2024-W09"]),
        (WEEKS, "2030-01-01", 30),
        ([f"{day:%G-W%V}" for day in WEEKS], "2024-W09", 9),
        ([f"{day:%G-W%V}" for day in WEEKS], "2024-02", 9),
        ([f"{day:%b-%y}" for day in MONTHS], "Feb-24", 14),
        ([f"{day:%Y%m}" for day in MONTHS], "2024-02-29", 14),
        (MONTHS, "2023", 12),
        ([serial(day) for day in WEEKS], serial(WEEKS[8]), 9),
        (range(1, 31), 9, 9),
        (["Oct", "Nov", "Dec", "Jan", "Feb"], "Jan", 4),
    ],
)
def test_until_is_written_as_the_file_writes_its_periods(layout, periods, until, count):
    read = layout(periods, until=until)
    assert read.demand[:, 0].tolist() == [10] * count
    left_out = [note for note in read.notes if "after demand.until" in note]
    assert len(left_out) == (count < len(periods))
    assert all(f": {len(periods) - count} value" in note for note in left_out)


def test_bounds_on_other_layouts():
    names = [f"{day:%b}" for day in MONTHS]
    years = f"store,year,{','.join(names[:12])}\n" + "".join(
        f"A,{year}{',10' * 12}\n" for year in (2022, 2023, 2024)
    )
    read = sales(years, since="2022-11", until="2023-03")
    assert read.demand[:, 0].tolist() == [10] * 5 and "repeated" not in "".join(read.notes)
    assert sales("A\n1\n2\n4\n9\n", since=2, until=3).demand[:, 0].tolist() == [2, 4]
    assert len(down(names, "month", until=26).demand) == 26
    for periods, until in [(names, "Feb"), (WEEKS, "01/02/2024"), (WEEKS, 9), (WEEKS, "soon")]:
        with pytest.raises(InputError, match="not clearly one of its periods"):
            down(periods, until=until)
    with pytest.raises(InputError, match="all of its periods are after 2020-01"):
        down(WEEKS, until="2020-01")


def test_months_that_every_product_lacks_are_a_question(command):
    message, ended = follow_remedies(command, *inspected("months-missing-for-all"))
    assert "3 periods after '2024-12-01'" in message and "demand.until=2024-12-01" in message
    assert [facts(end)[0] for end in ended] == [24, 28]


@pytest.mark.parametrize("layout", [down, across])
@pytest.mark.parametrize(
    ("periods", "likeliest"),
    [
        (WEEKS[:20] + WEEKS[23:24], "demand.until=2024-05-13"),
        (MONTHS[:6] + MONTHS[9:10], "demand.until=2023-06-01"),
        (WEEKS[:1] + WEEKS[5:], "demand.since=2024-02-05"),
        (MONTHS[:10] + MONTHS[13:], "demand.since=2024-02-01"),
        ([f"{day:%Y-%m}" for day in MONTHS[:24] + MONTHS[27:28]], "demand.until=2024-12"),
    ],
)
def test_a_gap_that_nothing_explains(layout, periods, likeliest):
    with pytest.raises(InputError) as asked:
        layout(periods)
    assert list(asked.value.questions[0].answers[0].words) == [likeliest]
    assert layout(periods, gaps="zero").demand.sum() == 10 * len(periods)


def test_holidays_weekends_and_closed_seasons_are_no_question():
    summers = [day for day in MONTHS if 4 <= day.month <= 9]
    for periods in (WEEKS[:12] + WEEKS[14:], days(0, 70, range(5)), summers):
        assert down(periods).demand.sum() == 10 * len(periods)


@pytest.mark.parametrize("layout", [down, across])
@pytest.mark.parametrize(
    ("periods", "options", "expected"),
    [
        (days(0, 28), {}, [70] * 4),
        (days(5, 30), {}, [70] * 3),
        (days(0, 25, range(5)), {}, [50] * 4),
        (days(0, 24, range(5)), {}, [50] * 3),
        (days(0, 28), {"until": "2024-02-04"}, [70] * 4 + [10]),
        (days(0, 40), {"until": "2024-01-24"}, [70] * 3),
        ([f"Day {n}" for n in range(1, 24)], {}, [70] * 3),
        (days(1, 100), {"period": "month"}, [300, 290, 310]),
        (days(20, 120), {"period": "month"}, [290, 310, 300]),
        (WEEKS[:14], {"period": "month"}, [50, 40, 40]),
    ],
)
def test_a_period_that_is_covered_in_part_is_left_out(layout, periods, options, expected):
    assert layout(periods, **{"period": "week"} | options).demand[:, 0].tolist() == expected


@pytest.mark.parametrize(
    ("case", "options", "expected"),
    [
        ("part-week-at-the-end", ["demand.period=week"], (40, "1 week")),
        ("weekly-totals-with-a-date", [], (40, "1 week", 16766)),
        ("offers-only-unusable-dates", [], (40, "1 week", 800)),
    ],
)
def test_planners_periods(command, case, options, expected):
    assert facts(command(*inspected(case), *options))[: len(expected)] == expected


@pytest.mark.parametrize(("first", "last", "weeks"), [(0, 46, 6), (3, 48, 6), (0, 48, 7)])
def test_dates_show_a_part_week_in_the_column_that_the_user_names(first, last, weeks):
    rows = "".join(f"{day},{day:%G-W%V},10\n" for day in days(first, last))
    assert sales(f"date,week,A\n{rows}", period_column="week").demand[:, 0].tolist() == [70] * weeks


def test_a_last_period_with_few_rows_is_a_question():
    weeks = [f"{day:%G-W%V}" for day in days(0, 70)]
    with pytest.raises(InputError, match="the last period has 1 value, and every other has 7"):
        down(weeks, "week")
    assert down(weeks, "week", until="2024-W11").demand.sum() == 710


def test_a_date_beside_totals_is_not_their_period_but_that_of_order_lines_is():
    rows = [f"{day:%Y,%m},{day + timedelta(n * n % 27)},A,10\n" for n, day in enumerate(MONTHS)]
    header = "Year,Month,Posted,store,qty\n"
    assert sales(header + "".join(rows)).demand[:, 0].tolist() == [10] * 30
    assert sales(header + "".join(rows) + "2023,01,2023-01-09,A,1\n").period_length == (1, "day")


@pytest.mark.parametrize("dates", [WEEKS, MONTHS], ids=["weeks", "months"])
@pytest.mark.parametrize("header", ["Period", "Week ending", "Month", "t", "Tydzień", "Vecka"])
def test_serial_dates_under_any_header(dates, header):
    rows = "".join(f"A,{serial(day)},{45000 + n * n}\n" for n, day in enumerate(dates))
    read = sales(f"store,{header},qty\n{rows}")
    assert (read.period_length, len(read.demand)) == (down(dates).period_length, 30)
    assert any(f"from {dates[0]} to {dates[-1]}" in note for note in read.notes)


def test_serial_dates_as_headers():
    for dates in ([serial(day) for day in WEEKS[:3]], [*WEEKS[:29], serial(WEEKS[29])]):
        read = across(dates)
        assert (len(read.demand), read.period_length) == (len(dates), (1, "week"))
    assert across([f'"{serial(day):,}"' for day in MONTHS]).period_length == (1, "month")


def test_each_doubt_about_periods_has_remedies(command):
    write("links.csv", "supplier,node,lead_time\nMill,A,1\n")
    files = "network=file", "network.path=links.csv", "demand=history", "demand.path=sales.csv"
    rivals = "".join(f"{n},2024-03-0{1 + n % 2},2024-03-1{n // 2},5\n" for n in range(1, 5))
    for text, options, lengths in [
        ("date,A\n01/02/2024,1\n02/02/2024,2\n", [], ["1 day", "1 month"]),
        ("week,A\n2024-W01,1\n2024-W02,2\n", ["demand.period=month"], ["1 week"]),
        ("date,A\n2024-01-01,1\npending,2\n2024-01-08,2\n", [], ["1 week"]),
        (
            "date,Ship date,qty\n2024-01-01,2024-02-01,1\n1.1.,2024-03-01,2\n",
            [],
            ["1 month"],
        ),
        ("no,Order date,Invoice date,qty\n" + rivals, [], ["1 day", "1 day"]),
    ]:
        write("sales.csv", text)
        _, ended = follow_remedies(command, "inspect", *files, *options, "--json")
        assert [facts(end)[1] for end in ended] == lengths
