"""Columns that change what a file means. Two shops sell 10 a day for 20 days, unless it says so."""

from datetime import date, timedelta
from itertools import product

import pytest

from sweep import InputError
from sweep.problems.inventory.sales.catalogue import read_catalogue
from sweep.problems.inventory.sales.options import DemandFile, NodeNames
from sweep.tables import large_table
from tests.sweep.helpers import write
from tests.sweep.problems.inventory.samples import sales

DAYS = [date(2024, 1, 1) + timedelta(days) for days in range(20)]
SLOTS = list(product(DAYS, "AB"))
MONTHS = [date(2024, month, 1).strftime("%b") for month in range(1, 13)]


def read(header, rows, **options):
    return sales("\n".join([header, *(",".join(map(str, row)) for row in rows)]), **options)


def each(*tails):
    return [(*slot, *tail) for slot in SLOTS for tail in tails]


def one_more(*tail):
    return [(DAYS[3], "A", *tail)]


@pytest.mark.parametrize(
    ("header", "rows", "options"),
    [
        ("date,store,actual,forecast", each((10, 12)), {}),
        ("date,store,Qty In,Qty Out", each((30, 10)), {}),
        ("date,store,qty,YTD Qty", each((10, 70)), {}),
        ("date,store,Sales,Pcs", each((250, 10)), {}),
        ("date,store,Bolt,Sofa", each((10, 1)), {"product": "Bolt"}),
        ("date,store,qty", [*each((7,)), ("Sofa",), *each((3,))], {"products": "sum"}),
        ("date,store,qty", each((7,), (3,)), {}),
        ("date,store,qty", each((12,)) + each((-2,)), {}),
        (",date,store,qty", [(n, *row) for n, row in enumerate(each((7,), (3,)))], {}),
        ("date,store,Channel,qty", each(("Web", 7)) + each(("Till", 3)), {}),
        ("date,store,qty", [*each((10,))[:15], ("Page 2",), *each((10,))[15:]], {}),
        ("date,store,qty", [*each((10,))[::2], ("South",), *each((10,))[1::2]], {}),
        ("date,store,item,qty", each(("X", 7), ("Y", 3), ("All", 10)), {"products": "sum"}),
        ("date,store,qty,Measure", each((4, "EA"), (1, "CS")), {"unit_sizes": "EA:1+CS:6"}),
        ("date,store,Type,qty", each(("Sale", 11), ("Return", -1)), {}),
        (
            "date,store,Movement Type,qty",
            each((601, "10-")) + one_more(101, 9),
            {"sign": "negative"},
        ),
        ("date,store,Status,qty", each(("Sent", 10), ("Void", 4)), {"filter": "Status!=Void"}),
        (
            "date,store,qty",
            [(day, *tail) for day in DAYS for tail in [("A", 10), ("B", 10), ("ALL", 20)]],
            {},
        ),
        ("date,store,qty", [*each((10,)), ("Printed by the system",)], {}),
        ("date,A,B", [*((day, 10, 10) for day in DAYS), ("Average", 10, 10)], {}),
        ("date,A,B", [*((day, 10, 10) for day in DAYS), (date(2024, 1, 21), "", "")], {}),
        ("Month,A,B", [(MONTHS[month % 12], 10, 10) for month in range(20)], {}),
        (
            "Store,Year," + ",".join(MONTHS),
            [(s, y, *[10] * n) for s in "AB" for y, n in [(2023, 12), (2024, 8)]],
            {},
        ),
        ("Month,store,qty", [(MONTHS[n % 12], s, 10) for s in "AB" for n in range(20)], {}),
        ("Month,store,qty", [(MONTHS[n % 12], s, 10) for n in range(5, 25) for s in "AB"], {}),
        (
            "Year,Store," + ",".join(MONTHS),
            [(y * (s == "A"), s, *[10] * n) for y, n in [("2023", 12), ("2024", 8)] for s in "AB"],
            {},
        ),
        ("date,store,Channel,qty", each(("Web", 7), ("Till", 3), ("Total", 10)), {}),
        ("date,store,Channel,qty", each(("All channels", 10), ("Web", 10)), {}),
        (
            "date,store,Channel,qty",
            each(("Web", 7), ("Till", 3), ("Total", 10)),
            {"filter": "Channel=Total"},
        ),
        (
            "date,store,Cancelled at,qty",
            each(("", 10)) + one_more(DAYS[5], 3),
            {"filter": "Cancelled at="},
        ),
        ("date,store,Sales,Price", each((10, 2.5)), {}),
        ("year,month,day,store,qty", [(d.year, d.month, d.day, s, 10) for d, s in SLOTS], {}),
        (
            "Order Date,Ship Date,store,qty",
            [(d, d + timedelta(d.day % 3), s, 10) for d, s in SLOTS],
            {},
        ),
        ("timestamp,store,qty", [(1704067260 + 86400 * d.day, s, 10) for d, s in SLOTS], {}),
        ("date,store,qty", [(45292.5 + day.day, shop, 10) for day, shop in SLOTS], {}),
        (
            "item,store," + ",".join(f"d_{n}" for n in range(20)),
            [("X", s, *[10] * 20) for s in "AB"],
            {},
        ),
    ],
)
def test_the_demand_is_found(header, rows, options):
    found = read(header, rows, **options)
    assert found.demand.tolist() == [[10, 10]] * 20
    assert not [note for note in found.notes if note.startswith("Warning")]


@pytest.mark.parametrize(
    ("header", "rows", "remedy"),
    [
        ("date,store,Thing,qty", each(("X", 9), ("Y", 1)), "demand.product_column=Thing"),
        ("date,store,Dept,qty", each((1, 9), (2, 1)), "demand.product_column=Dept"),
        (
            "date,store,Description,qty",
            [(*s, "XYZ"[n % 3], 1) for n, s in enumerate(SLOTS)],
            "3 products",
        ),
        ("date,store,Qty Ordered,Qty Shipped", each((10, 9)), "demand.demand_column=Qty Shipped"),
        ("date,store,Cumulative Qty", each((10,)), "no column is a quantity sold"),
        ("date,store,Revenue", each((10,)), "no column is a quantity sold"),
        ("date,store,Order Type,qty", each(("Sale", 10)) + one_more("Return", 3), "Type!=Return"),
        ("date,store,Txn Type,qty", each(("S", 10), ("R", 30)), "demand.filter=Txn Type=S"),
        ("date,store,is_cancelled,qty", each(("N", 10)) + one_more("Y", 3), "is_cancelled!=Y"),
        ("date,store,qty", each((-10,), (12,)), "demand.sign=negative"),
        ("date,store,qty,Measure", each((4, "EA"), (1, "CS")), "demand.unit_sizes"),
        ("Week,store,qty", list(product(range(1, 53), "AB", [10, 12])), "Add the year"),
        ("date,store,Cancelled at,qty", each(("", 10)) + one_more(DAYS[5], 3), "=Cancelled at="),
        ("date,store,Sales,Price", [(d, s, 20 * d.day, 20) for d, s in SLOTS], "likely money"),
        ("date,store,qty", [*each((7,)), ("Sofa",), *each((3,))], "row 42: the rows under 'Sofa'"),
        (
            "date,A,B",
            [*product(DAYS, [7], [7]), ("Sofa",), ("date", "A", "B"), (DAYS[4], 3, 3)],
            "under 'Sofa'",
        ),
        (
            ",date,store,qty",
            [("Bolt",), *(("", *row) for row in each((7,))), ("Sofa",), ("", DAYS[4], "B", 3)],
            "under 'Sofa'",
        ),
        (",A,,B,", [("date", *["Qty", "Value"] * 2), *((d, 1, 5, 2, 9) for d in DAYS)], "two rows"),
        ("date,store,qty,date,store,qty", [(d, "A", 1, d, "B", 2) for d in DAYS], "side by side"),
        (
            ",date,store,qty",
            [(name, *row) for name in ("Bolt", "Sofa") for row in each((5,))],
            r"'column 1' \(Bolt, Sofa\)",
        ),
        ("date,A,B", [(DAYS[0], 1, 2), ("date", "B", "A"), (DAYS[1], 2, 1)], "row 3: a second"),
        (
            "Store,Jan-24,Feb-24",
            [("A", 1, 2), ("Store", "Jan-25", "Feb-25"), ("A", 3, 4)],
            "second",
        ),
    ],
)
def test_a_doubtful_file_is_refused_with_its_remedy(header, rows, remedy):
    with pytest.raises(InputError, match=remedy):
        read(header, rows)


@pytest.mark.parametrize(
    ("header", "rows", "warning"),
    [
        (
            "date,store,Thing,qty",
            [(*s, "XYZ"[n % 3], 1) for n, s in enumerate(SLOTS)],
            "'Thing' is ignored",
        ),
        ("date,store,Sales", each((149.95,)), "look like money"),
        ("date,store,Amount,Currency", each((150, "USD")), "look like money"),
        ("date,store,Stk", each((10,)), "demand.demand_column=Stk"),
        ("date,store,qty", [(d, s, d.day**2) for d, s in SLOTS], "running totals"),
        ("date,store,Channel,qty", each(("Web", 7), ("Till", 3), ("Omni", 10)), "Channel!=Omni"),
        ("date,store,Channel,qty", each(("Web", 7), ("Total", 10)), "Channel!=Total"),
        ("date,store,qty", 2 * each((10,)), "overlapping exports"),
        ("date,store,Qty ('000)", each((0.01,)), "not multiplied up"),
        ("date,store,qty", [*each((7,)), ("Total Bolt", "", 280), *each((3,))], "starts again"),
        ("date,A,B", [*product(DAYS, [7], [7]), *product(DAYS, [3], [3])], "starts again"),
        ("date,store,Units in thousands", each((10,)), "not multiplied up"),
        ("date,store,qty,Pack Size", each((10, 12)), "not multiplied by Pack Size"),
    ],
)
def test_a_lesser_doubt_is_a_warning(header, rows, warning):
    (warned,) = (note for note in read(header, rows).notes if note.startswith("Warning"))
    assert warning in warned


@pytest.mark.parametrize("years", [("2022/23", "2023/24"), ("FY22-23", "FY23-24"), (2022, 2023)])
def test_a_year_may_start_in_april(years):
    rows = [("A", year, *range(12 * n, 12 * n + 12)) for n, year in enumerate(years)]
    found = read(",".join(["Store", "Year", *MONTHS[3:], *MONTHS[:3]]), rows)
    assert found.demand[:, 0].tolist() == list(range(24))


def test_a_node_s_weeks_without_a_year_do_not_follow_another_s():
    rows = [(week % 52 + 1, shop, week % 5) for shop in "AB" for week in range(104)]
    assert read("Week,store,qty", rows).demand.tolist() == [[week % 5] * 2 for week in range(104)]


def test_two_passes_through_the_weeks_of_a_year_are_two_years():
    found = read("Week,store,qty", 2 * list(product(range(1, 53), "AB", [10])))
    assert found.demand.tolist() == [[10, 10]] * 104
    assert any("no column gives the year" in note for note in found.notes)


def test_weeks_are_read_as_pandas_writes_them():
    mondays = [DAYS[0] + timedelta(weeks=week) for week in range(5)]
    rows = [(f"{day}/{day + timedelta(6)}", day.day, 1) for day in mondays]
    assert read("Week,A,B", rows).demand[:, 0].tolist() == [1, 8, 15, 22, 29]


def test_a_large_file_is_summed_over_all_of_its_chunks(monkeypatch):
    monkeypatch.setattr(large_table, "SMALL_BYTES", 0)
    monkeypatch.setattr(large_table, "_CHUNK_BYTES", 500)
    rows = [(f"{day} 09:30", store, day.day + (store == "B")) for day, store in SLOTS]
    found = read("date,store,qty", [row for row in rows for _ in range(9)])
    assert found.demand.tolist() == [[9 * day.day, 9 * day.day + 9] for day in DAYS]


def catalogue(names, saved_as="utf-8", **options):
    text = "date,item,A\n" + "".join(f"{day},{name},1\n" for day in DAYS for name in names)
    file = DemandFile(path=write("sales.csv", text, saved_as), **options)
    return read_catalogue(file, NodeNames(("A",), ("A",)), [])


@pytest.mark.parametrize(("name", "encoding"), [("Čerstvý rohlík", "cp1250"), ("绿茶饮料", "gbk")])
def test_a_product_s_name_is_never_garbled(name, encoding):
    with pytest.raises(InputError, match=r"row 3: not UTF-8.*demand\.encoding"):
        catalogue(["Tea", name], encoding)
    assert set(catalogue(["Tea", name], encoding, encoding=encoding).products) == {"Tea", name}


def test_products_that_are_spelt_almost_alike_are_named():
    found = catalogue(["Green tea", "GREEN  TEA.", "Rice"])
    (warning,) = (note for note in found.notes if note.startswith("Warning"))
    assert "'Green tea' and 'GREEN" in warning and len(found.products) == 3
